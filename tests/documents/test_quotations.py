import io
import json
import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel, PureTopicsWarning
from puretopics.cli import display
from puretopics.documents.sentences import LONGEST, find_sentences
from puretopics.ingest.repeats.record import Repeats
from puretopics.model.file import load_model


def test_every_table_has_the_same_description_and_quotation(run, tickets, ticket_model, monkeypatch):
    topics = ticket_model.topics(X=tickets)
    assert (
        list(topics)[4:] == ["words", "name", "description", "quotation"] and "quotation" not in ticket_model.topics()
    )
    assert set(topics.quotation) <= set(tickets.text) and ticket_model.predict(topics.quotation).tolist() == [0, 1, 2]
    monkeypatch.setattr("puretopics.ingest.read.batching.BATCH_DOCUMENTS", 7)
    run("assign", "tickets.model", "-", "--input-format", "csv", "-o", "a.xlsx", stdin=Path("tickets.csv").read_text())
    sheets = pandas.read_excel("a.xlsx", None)
    assert list(sheets) == ["topics", "documents", "summary"]
    given = "tickets.model", "tickets.csv"
    exported = json.loads(run("topics", *given, "--format", "json").stdout)["topics"]
    listed = pandas.read_csv(io.StringIO(run("topics", *given, "--format", "csv").stdout))
    for table in (sheets["topics"], pandas.DataFrame(exported), listed):
        assert table.iloc[:, -3:].values.tolist() == topics.iloc[:, -3:].values.tolist()
    page = unescape(run("report", *given, "-o", "-").stdout)
    assert re.findall("<blockquote.*?>(.*)</blockquote>", page) == topics.quotation.tolist()
    for text in (page, run("topics", *given).stdout, unescape(ticket_model._repr_html_())):
        assert all(description in text for description in topics.description)


def test_a_pipe_gets_the_table_of_fit_first(run):
    table = run("fit", "tickets.csv", "-k", 3).stdout
    result = run("topics", "tickets.model")
    assert result.stdout.startswith(table) and not re.search(r"^ *\d", result.stdout[len(table) :], re.MULTILINE)
    assert "quotation for each topic: puretopics topics tickets.model INPUT" in result.stderr
    assert "--tree does not" in run("topics", "tickets.model", "tickets.csv", "--tree", code=2).stderr
    assert "would be lost" in run("topics", "tickets.model", "tickets.csv", "-o", "tickets.csv", code=1).stderr


def test_a_terminal_gets_the_quotation_under_the_name(folder):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    display.print_topics(
        load_model("tickets.model"), 2, terminal, described=True, quotations=["[b]\x1b[2JA", None, "C"]
    )
    shown = re.sub(r"\x1b\[[\d;]*m", "", terminal.getvalue())
    assert re.findall(r'".*"|\d(?= +[\d.]+%)', shown) == ["0", '"[b]A"', "1", "2", '"C"']


def test_a_quotation_is_a_whole_sentence_and_no_footer(tickets):
    footer = "For any invoice, refund, payment, receipt or price, write to the subscription desk of our bank today."
    texts = [f"<p>Hello {at}. {text}</p> {footer}" for at, text in enumerate(tickets.text)]
    assert set(PureTopicModel(3).fit(texts).topics(X=texts).quotation) <= set(tickets.text)


def test_a_model_of_passages_quotes_each_topics_own(tickets):
    teams = [" ".join(texts) for _, texts in tickets.groupby(["team", tickets.index // 20]).text]
    texts = ["\n\n".join(teams[at::12]) for at in range(12)]
    model = PureTopicModel(3, passages=True).fit(texts)
    quotations = model.topics(X=texts).quotation
    assert set(quotations) <= set(tickets.text) and model.predict(quotations).tolist() == [0, 1, 2]


def test_without_text_there_is_no_quotation(ticket_model):
    assert ticket_model.topics(X=["my parcel"]).quotation.isna().tolist() == [True, True, False]
    counts = csr_matrix(np.ones((2, len(ticket_model.vocabulary_))))
    with pytest.warns(PureTopicsWarning, match="no text"):
        assert ticket_model.topics(X=counts, vocabulary=ticket_model.vocabulary_).quotation.isna().all()


def test_only_whole_prose_has_full_merit():
    good = "Gen. Lee of the U.S. Army said that it was a sentence which had been\nwrapped at the end of a line."
    text = (
        f'A title with no stop at its end\n{good} Too short. "Half of what they said is here. So x = {{a|b}} in this.'
    )
    found = find_sentences([text, "very " * 99 + "long.", "Short. And whole"], Repeats())
    whole = [" ".join(good.split()), "Short. And whole"]
    assert [sentence.text for sentence in found if sentence.merit == 1] == whole
    assert max(len(sentence.text) for sentence in found) <= LONGEST + 2
