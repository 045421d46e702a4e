import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

from puretopics import PureTopicModel


def rows(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_the_demo_finds_readable_topics(run):
    lines = run("demo").stdout.splitlines()
    for words in (("palestinian", "israeli"), ("bin", "laden"), ("fire", "sydney")):
        assert any(all(word in line for word in words) for line in lines)


def test_fit_gives_the_librarys_model(run, ticket_model):
    result = run("fit", "tickets.csv", "-k", 3, "-o", "new.model")
    assert "column 'text'" in result.stderr
    PureTopicModel(3).fit(Path("tickets.csv")).save("library.model")
    assert Path("new.model").read_bytes() == Path("library.model").read_bytes()
    np.testing.assert_array_equal(PureTopicModel.load("new.model").topic_word_, ticket_model.topic_word_)
    assert ", ".join(ticket_model.top_words()[0]) in result.stdout


def test_k_left_out_is_chosen_with_evidence(run):
    assert "Chose 3 topics" in run("fit", "tickets.csv", "-o", "auto.model").stdout
    assert json.loads(run("topics", "auto.model", "--format", "json").stdout)["choice"]["candidates"][0][0] == 3
    run("demo", "--corpus", "news.txt")
    assert "halves of a document" in run("fit", "news.txt", "--verbose").stdout


def test_topics_exports_the_distributions(run, ticket_model):
    full = rows(run("topics", "tickets.model", "--format", "csv", "--full"))
    np.testing.assert_allclose([float(row["probability"]) for row in full], ticket_model.topic_word_.ravel(), 1e-6)
    exported = json.loads(run("topics", "tickets.model", "--format", "json", "--full").stdout)
    assert exported["topic_word"] == ticket_model.topic_word_.tolist()
    assert [row["topic"] for row in rows(run("topics", "tickets.model", "--format", "csv"))] == ["0", "1", "2"]


def test_assign_gives_one_row_a_document_in_order(run, tickets, ticket_model):
    found = rows(run("assign", "tickets.model", "tickets.csv", "--keep", "Team"))
    assert list(found[0]) == ["id", "topic", "probability", "Team"]
    assert [(row["id"], row["Team"]) for row in found] == list(zip(tickets.id, tickets.team, strict=True))
    assert [int(row["topic"]) for row in found] == ticket_model.predict(tickets).tolist()
    piped = run("assign", "tickets.model", "-", stdin="parcel\n\nzebra\nrefund\n")
    assert [(row["id"], row["topic"]) for row in rows(piped)] == [("1", "2"), ("2", ""), ("3", ""), ("4", "0")]
    assert "no known word" in piped.stderr


def test_assign_reuses_the_models_preprocessing(run, tickets):
    tickets.assign(a=tickets.text.str.upper(), b=tickets.text[::-1].values).drop(columns="text").to_csv("two.csv")
    run("fit", "two.csv", "-k", 3, "--text-column", "a", "--tokenized", "-o", "two.model")
    found = [row["topic"] for row in rows(run("assign", "two.model", "two.csv"))]
    assert len(set(zip(found, tickets.team, strict=True))) == 3
    assert rows(run("assign", "two.model", "-", stdin="parcel\n"))[0]["topic"] == ""


def test_users_text_stays_text(run):
    lines = [{"id": "=1+1\x1b[2J", "note": "@cmd", "text": ["=SUM(A1)", "\x1b[31mred", "[bold]x"]}] * 5
    Path("odd.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    outputs = [
        run("fit", "odd.jsonl", "-k", 1, "-o", "odd.model"),
        run("topics", "odd.model", "--format", "json"),
        full := run("topics", "odd.model", "--format", "csv", "--full"),
        assigned := run("assign", "odd.model", "odd.jsonl", "--keep", "note"),
    ]
    assert not any("\x1b" in result.output for result in outputs)
    assert "[bold]x" in outputs[0].stdout
    assert "'=SUM(A1)" in [row["word"] for row in rows(full)]
    assert (rows(assigned)[0]["id"], rows(assigned)[0]["note"]) == ("'=1+1", "'@cmd")


def test_update_replaces_the_model(run):
    assert "Added 3 documents and 1 word" in run("update", "tickets.model", "-", stdin="parcel box drone\n" * 3).stderr
    assert PureTopicModel.load("tickets.model").predict(["drone"]).tolist() == [2]


def test_check_speaks_plainly(run):
    verdict = json.loads(run("check", "tickets.model", "tickets.csv", "--json").stdout)["verdict"]
    assert run("check", "tickets.model", "tickets.csv").stdout.startswith(verdict)


def test_simulate_fit_and_score(run):
    run("simulate", "-k", 4, "--dimension", 1, "--words", 100, "-o", "line.jsonl.gz")
    assert "raised to 4 coins" in run("fit", "line.jsonl.gz", "-k", 4, "-o", "line.model", "--verbose").stdout
    assert json.loads(run("score", "line.model", "line.truth.json", "--json").stdout)["ratio"] < 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit missing.csv -k 3", "does not exist"),
        ("fit tickets.csv -k 999", "Lower -k"),
        ("fit tickets.csv -k 3 --min-df 999", "--min-df"),
        ("fit tickets.csv -k 3 --jobs 0", "--jobs"),
        ("fit tickets.csv -k 3 --mode robust --order full", "Leave out"),
        ("fit tickets.csv -k 3 -o tickets.csv", "would be lost"),
        ("fit tickets.csv -k 3 -o nowhere/model", "does not exist"),
        ("update tickets.model tickets.csv -o tickets.csv", "would be lost"),
        ("update tickets.model -", "no documents"),
        ("assign tickets.model tickets.csv -o tickets.model", "would be lost"),
        ("assign tickets.model tickets.csv --keep nope", "'date', 'team'"),
        ("topics tickets.model -o tickets.model", "would be lost"),
        ("topics tickets.csv", "not a puretopics model"),
        ("topics missing.model", "Cannot read"),
        ("score tickets.model tickets.csv", "Cannot read the truth"),
        ("simulate -k 3 --dimension 2 -o x.jsonl", "dependent only"),
    ],
)
def test_bad_input_is_a_message_and_harms_no_file(run, folder, arguments, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = run(*arguments.split(), code=1)
    assert message in result.stderr and not result.stdout
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
