import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.known_topics import read_known_topics

KNOWN = {"Rain": ["wet", "dark cloud"], "Sun": ["hot"]}


@pytest.mark.parametrize(
    "content",
    [
        'Category,Keywords\nRain,"wet, dark cloud"\nSun,hot\n',
        'Department,Key words\nRain,"wet, dark cloud"\nSun,hot\n',
        'keywords,topic\n"wet, dark cloud",Rain\nhot,Sun\n',
        'topic,keywords\nRain,"wet, dark cloud"\n,\nSun,hot\n,\n',
        'Rain\xa0,"wet,\xa0dark cloud"\n,\nSun,hot\n',
        'id,Topic name,Notes,Seed words\n1,Rain,ask Ann,"wet\ndark cloud"\n2,Sun,,hot\n',
        "sep=;\nOur topics;\n;\nThema;Stichwörter\nRain;wet, dark cloud\nSun;hot\n",
        "theme\tkeyword 1\tkeyword 2\nRain\twet\tdark cloud\nSun\thot\t\n",
        "topic,keywords,\nRain,wet,dark cloud\nSun,hot,\n",
        "topic,keywords,related terms\nRain,wet,dark cloud\nSun,hot,\n",
        "topic|term\nRain|wet\n|dark cloud\nSun|hot\n",
        "Category,Keywords\nRain,wet,dark cloud\n# a comment\nSun,hot\n",
        "Topic: keywords\nRain: wet, dark cloud\nSun = hot\n",
        '"Rain"\t"wet, dark cloud"\n"Sun"\t"hot"\n',
    ],
)
def test_a_table_of_topics_as_people_keep_it(content, saved):
    assert read_known_topics(str(saved("known.csv", content)), print) == KNOWN


@pytest.mark.parametrize(
    ("content", "topics"),
    [
        ("Legal,terms\n", {"Legal": ["terms"]}),
        ("SEO: ranking, keywords\n", {"SEO": ["ranking", "keywords"]}),
        ("SEO\tranking, keywords\n", {"SEO": ["ranking", "keywords"]}),
        ('SEO,"keywords, search terms"\n', {"SEO": ["keywords", "search terms"]}),
        ("Rain,wet\nNames,words\n", {"Rain": ["wet"], "Names": ["words"]}),
        ('Late,"10:30, delay"\n', {"Late": ["10:30", "delay"]}),
        ("topic,keywords\nBills: late,fee\n", {"Bills: late": ["fee"]}),
    ],
)
def test_a_topic_is_not_taken_for_a_header_nor_cut_at_a_colon(content, topics, saved):
    assert read_known_topics(str(saved("known.csv", content)), print) == topics


def test_the_encoding_reaches_the_file_and_a_notice_names_the_columns(saved):
    path = saved("known.csv", "notes,topic,keywords\n,Дождь,сыро\n".encode("cp866"))
    notices = []
    assert read_known_topics(str(path), notices.append, "cp866") == {"Дождь": ["сыро"]}
    assert notices == [f"{path}: topics from column 'topic' of line 1, keywords from 'keywords'."]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("topic,keywords\n", "names no topic"),
        ("topic,keywords\n,wet\n", "'wet' has no topic"),
        ("topic,keywords\nRain,\n", "'Rain' has no keywords"),
        ("keywords,topic\nwet,cloud,Rain\n", "line 2: 3 fields"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(content, cause, saved):
    with pytest.raises(PureTopicsError, match=cause):
        read_known_topics(str(saved("known.csv", content)), print)
