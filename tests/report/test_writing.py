import json
import re
from dataclasses import replace
from html import unescape

import pytest
from click.testing import CliRunner
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel
from puretopics.cli import main
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Choice
from puretopics.report import make_report
from puretopics.report.outline import Outline
from puretopics.report.placement import Placement
from puretopics.report.quotes import EXCERPT_CHARACTERS, fetch_quotes, quote_typical
from puretopics.trust.check import check


def report_page(model, batches, by=None, documents=5):
    return "".join(make_report(Documents.of(model, batches), by=by, quoted=documents))


def first_quote(model, batch):
    return fetch_quotes(Documents.of(model, [batch]), [0])[0][0].text


def typical(model, batch, most=5):
    """The positions that each topic quotes."""
    outline = Outline(model)
    quotes = quote_typical(Placement(Documents.of(model, [batch]), outline), most)
    return [[quote.position for quote in quotes.get(topic.index, ())] for topic in outline.topics]


def held(page):
    return [row for data in re.findall('json">(.*)</script>', page) for row in json.loads(data)]


@pytest.mark.parametrize("documents", [5, "all"])
def test_the_bytes_depend_on_the_documents_alone(model, tokens, batch, documents, monkeypatch):
    whole = batch(tokens, team=["a"] * 100 + [""] * 140)
    parts = [batch(tokens[:100], team=["a"] * 100), batch(tokens[100:], whole.ids[100:])]
    page = report_page(model, [whole], "team", documents=documents)
    monkeypatch.setattr("puretopics.storage.spool.BUDGET", 0)
    assert report_page(model, iter(parts), "team", documents=documents) == page


def test_the_page_gives_the_check_and_the_models_notes(estimator, model, tokens, batch):
    choice = Choice("Four stand out.", "Evidence:", ((4, 12.5), (3, 7.25)))
    noted = replace(model, notes=("A note.",), warnings=("A warning.",), choice=choice)
    documents = [*tokens, ["unheard"], []]
    page = unescape(report_page(noted, [batch(documents, [str(at + 1) for at in range(242)])]))
    check = estimator.check(documents)
    for said in (check.verdict.split("`")[0], *check.findings()[:-1], "A note.", "A warning.", choice.reason):
        assert said in page
    assert "2 documents have no word that the model knows" in page
    assert re.search(r">12\.5</td><td[^>]*>chosen", page)


def test_a_corpus_too_small_to_check_gets_a_report(model, tokens, batch):
    for document, topicless in ((tokens[0][:1], 3), (["unheard"], 4)):
        page = report_page(model, [batch([document], day=["2024-01-01"])], "day")
        assert "Not checked." in page
        assert page.count("None of these documents has this topic") == topicless


def test_no_documents_is_an_error(model):
    with pytest.raises(PureTopicsError, match="no documents"):
        report_page(model, [])


def test_control_codes_do_not_reach_the_page(model, tokens, batch):
    page = report_page(model, [batch(tokens[:1], ["a\0\u202e\ud800b"])])
    assert "a\ufffd\ufffd\ufffdb" in page


def test_counts_are_quoted_by_their_commonest_words(model):
    counts = Batch(["1"], counts=csr_matrix([[1, 3]]), words=model.words[:2])
    assert first_quote(model, counts) == f"{model.words[1]} ×3, {model.words[0]} ×1"


@pytest.mark.parametrize("text", ["some\n words " * 9000, "字" * 90_000], ids=["spaced", "unspaced"])
def test_only_the_opening_of_a_text_is_quoted(model, text):
    opening = first_quote(model, Batch(["1"], texts=[text]))
    assert EXCERPT_CHARACTERS - 30 < len(opening) <= EXCERPT_CHARACTERS + 2
    assert opening.endswith("…") and " ".join(text.split()).startswith(opening[:-2])


@pytest.mark.parametrize(("most", "quoted"), [(0, 0), (1, 1), (5, 5), (30, 30), (1000, 60)])
def test_typical_documents_belong_to_their_topic(model, tokens, batch, topic_of, most, quoted):
    found = typical(model, batch(tokens), most)
    assert [[at % 4 for at in set(found[topic])] for topic in topic_of] == [[stem] * quoted for stem in range(4)]


def test_a_large_corpus_is_quoted_from_its_nearest_documents(model, tokens, batch, monkeypatch):
    nearest = typical(model, batch(tokens), 1)
    monkeypatch.setattr("puretopics.report.quotes._SMALL", 100)
    monkeypatch.setattr("puretopics.report.quotes._TOPIC_CANDIDATES", 2)
    assert typical(model, batch(tokens), 1) == nearest


def test_with_no_documents_none_is_quoted_or_named(model, tokens, batch):
    strays = [[words[0] for words in tokens[at : at + 24]] for at in range(3)]
    documents = batch([["secret", *words] for words in [*tokens, *strays, []]], [f"private{at}" for at in range(244)])
    assert "worst-fitting" in (page := report_page(model, [documents])) and "secret" in page and "private" in page
    page = report_page(model, [documents], documents=0)
    assert "secret" not in page and "private" not in page
    assert "1 of 244 documents have no known word." in page


def test_all_holds_every_document_whole(model, tokens, batch):
    documents = [*tokens, tokens[0] * 100, ["unheard"]] * 5
    rows = held(report_page(model, [batch(documents)], documents="all"))
    assert [row[:2] for row in rows] == [[str(at), " ".join(words)] for at, words in enumerate(documents)]


@pytest.mark.parametrize("documents", [-1, 2.5, True, "some", None])
def test_a_bad_number_of_documents_is_an_error(model, documents):
    with pytest.raises(PureTopicsError, match="whole number"):
        report_page(model, [], documents=documents)


def test_copies_and_near_copies_are_quoted_once(model, tokens, batch, topic_of):
    first, other = tokens[0], sorted(set(sum(tokens[4::4], [])) - set(tokens[0]))[:12]
    same_opening = [*first, *["unheard"] * 60, *other]
    copies = [first, first, first[::-1], [*first, "thanks"], first[1:]]
    for documents, distinct in ((copies, 1), ([first, same_opening], 1), ([*copies, other[::-2]], 2)):
        assert len(typical(model, batch(documents))[topic_of[0]]) == distinct


def test_the_estimator_writes_a_report(estimator, tokens, tmp_path):
    estimator.report(iter(tokens), tmp_path / "report.html")
    assert ">4 topics in 240 documents</h1>" in (tmp_path / "report.html").read_text("utf-8")


@pytest.fixture
def run(estimator, tokens, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    estimator.save("m.model")
    rows = "".join(f"0{1 + at % 3}/04/2024,north,{' '.join(words)}\n" for at, words in enumerate(tokens))
    (tmp_path / "in.csv").write_text(f"Day,team,text\n{rows}", "utf-8")
    return lambda *options: CliRunner().invoke(main, ["report", "m.model", "in.csv", *options])


def test_the_command_says_when_dates_are_ambiguous(run, tmp_path):
    result = run("--by", "day")
    assert result.exit_code == 0
    assert "day or the month first" in result.stderr
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "day or the month first" in page
    assert run("--by", "day", "-o", "-").stdout == page


def test_every_column_gets_its_charts(run):
    page = run("--by", "day", "--by", "team", "--title", "A & B", "-o", "-").stdout
    assert re.findall("<h2>Topics by <bdi>(.*?)<", page) == ["day", "team"]
    assert "<title>A &amp; B</title>" in page


@pytest.mark.parametrize("name", ["page.pdf", "page.DOCX", "page.csv"])
def test_an_ending_of_another_format_is_an_error(run, estimator, tokens, tmp_path, name):
    result = run("-o", name)
    assert result.exit_code == 1 and "End the name in .html" in " ".join(result.stderr.split())
    with pytest.raises(PureTopicsError, match="a report cannot be"):
        estimator.report(tokens, name)
    assert not (tmp_path / name).exists()


def test_a_model_of_passages_is_checked_and_quoted_by_passage(ticket_model, tickets):
    model = replace(ticket_model._model, unit=Unit.PASSAGE)
    paragraphs = [[" ".join(team.text[at : at + 4]) for at in range(0, 40, 4)] for _, team in tickets.groupby("team")]
    speeches = Batch([f"s{at}" for at in range(10)], ["\n\n".join(three) for three in zip(*paragraphs, strict=True)])
    result = check(Documents.of(model, [speeches]))
    assert (result.documents, result.unit) == (30, "passage") and "document" not in str(result)
    page = report_page(model, [speeches], documents="all")
    assert "10 documents were cut into passages" in page and page.count("<strong>10 passages</strong>") == 3
    assert [row[:2] for row in held(page)[:3]] == [["s0", team[0]] for team in paragraphs]


def test_a_missing_column_lists_the_columns(run, tmp_path):
    result = run("--by", "team", "--by", "region")
    assert result.exit_code == 1
    assert "no column 'region'" in result.stderr and "'Day', 'team'" in result.stderr
    assert not (tmp_path / "report.html").exists()


@pytest.mark.parametrize("name", ["m.model", "in.csv"])
def test_the_command_keeps_its_inputs(run, tmp_path, name):
    before = (tmp_path / name).read_bytes()
    assert "would be lost" in run("-o", name).stderr
    assert (tmp_path / name).read_bytes() == before


@pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")
def test_an_edited_model_shows_its_own_numbers_and_names(tickets, tmp_path):
    model = PureTopicModel(4, known_topics={"Animals": ["zebra"]}).fit(tickets)
    model.drop(1)
    model.rename(3, "The last")
    model.report(tickets, tmp_path / "page.html", by="team")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert sorted(re.findall(r'id="topic-(\d+)"', page)) == ["0", "2", "3"]
    assert "Animals" in page and "The last" in page and "topics that were set aside" in page
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
