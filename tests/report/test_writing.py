import re
from dataclasses import replace
from html import unescape

import pytest
from click.testing import CliRunner
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel
from puretopics.cli import main
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Choice
from puretopics.report import report_page
from puretopics.report.corpus import EXCERPT_CHARACTERS, read_corpus
from puretopics.report.typical import typical_documents


def test_the_bytes_depend_on_the_documents_alone(model, tokens, batch):
    whole = batch(tokens, team=["a"] * 100 + [""] * 140)
    parts = [batch(tokens[:100], team=["a"] * 100), batch(tokens[100:], whole.ids[100:])]
    assert report_page(model, [whole], "team") == report_page(model, iter(parts), "team")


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
    assert read_corpus(model, [counts], None).excerpt(0) == f"{model.words[1]} ×3, {model.words[0]} ×1"


@pytest.mark.parametrize("text", ["some\n words " * 9000, "字" * 90_000], ids=["spaced", "unspaced"])
def test_only_the_opening_of_a_text_is_kept(model, text):
    (opening,) = read_corpus(model, [Batch(["1"], texts=[text])], None).openings
    assert EXCERPT_CHARACTERS - 30 < len(opening) <= EXCERPT_CHARACTERS + 2
    assert opening.endswith("…") and " ".join(text.split()).startswith(opening[:-2])


def test_typical_documents_belong_to_their_topic(model, tokens, batch, topic_of):
    typical = typical_documents(model, read_corpus(model, [batch(tokens)], None), 5)
    assert [[at % 4 for at in typical[topic]] for topic in topic_of] == [[stem] * 5 for stem in range(4)]


def test_copies_and_near_copies_are_quoted_once(model, tokens, batch, topic_of):
    first, other = tokens[0], sorted(set(sum(tokens[4::4], [])) - set(tokens[0]))[:12]
    same_opening = [*first, *["unheard"] * 60, *other]
    copies = [first, first, first[::-1], [*first, "thanks"], first[1:]]
    for documents, distinct in ((copies, 1), ([first, same_opening], 1), ([*copies, other[::-2]], 2)):
        corpus = read_corpus(model, [batch(documents)], None)
        assert len(typical_documents(model, corpus, 5)[topic_of[0]]) == distinct


def test_the_estimator_writes_a_report(estimator, tokens, tmp_path):
    estimator.report(iter(tokens), tmp_path / "report.html")
    assert "<h1>4 topics in 240 documents</h1>" in (tmp_path / "report.html").read_text("utf-8")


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


def test_a_missing_column_lists_the_columns(run, tmp_path):
    result = run("--by", "region")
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
    assert "Animals" in page and "The last" in page
