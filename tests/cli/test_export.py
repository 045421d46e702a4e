import io
import json

import numpy as np
import pandas as pd
import pytest

from puretopics import PureTopicModel, PureTopicsError

SUBJECTS = [[f"{stem}{letter}" for letter in "abcdefghijklmnop"] for stem in ("navy", "bank", "farm")]


def paragraph(random, subject, words=60):
    return " ".join(random.choice(SUBJECTS[subject], words)) + "."


@pytest.fixture(scope="module")
def short():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"id": [f"d{n}" for n in range(90)], "topic": list("xyz") * 30})
    frame["body"] = [paragraph(random, n % 3, 12) for n in range(90)]
    return frame, PureTopicModel(3).fit(frame)


@pytest.fixture(scope="module")
def long():
    random = np.random.default_rng(0)
    texts = ["\n\n".join(paragraph(random, (n + step) % 3) for step in (0, 0, 0, 1)) for n in range(30)]
    return texts, PureTopicModel(3, passages=True).fit(texts)


def test_text_and_every_column_can_be_kept(short):
    frame, model = short
    kept = model.assign(frame, keep=["text", "body"])
    assert kept.text.tolist() == kept.body.tolist() == frame.body.tolist()
    assert list(model.assign(frame, keep_all=True))[3:] == ["input_topic", "body"]
    assert model.assign(["navya navyb"], keep_all=True).text.tolist() == ["navya navyb"]


def test_a_column_that_comes_late_is_kept(short, run, tmp_path, monkeypatch):
    monkeypatch.setattr("puretopics.ingest.read.batching.BATCH_DOCUMENTS", 1)
    short[1].save(tmp_path / "m")
    (tmp_path / "late.jsonl").write_text('{"body": "navya navyb"}\n{"body": "banka bankb", "late": "yes"}\n')
    run("assign", tmp_path / "m", tmp_path / "late.jsonl", "--keep-all", "-o", tmp_path / "a.json")
    rows = json.loads((tmp_path / "a.json").read_text())
    assert [list(row.values())[3:] for row in rows] == [["navya navyb", ""], ["banka bankb", "yes"]]


def test_documents_of_a_topic_and_like_another(short):
    frame, model = short
    found = model.documents(frame, topic=model.topic_names_[1])
    assert set(found.id) == set(frame.id[model.predict(frame) == 1])
    assert found.typicality.is_monotonic_decreasing
    assert model.documents(frame, like=frame.body[7]).id[0] == "d7"
    others = model.documents(frame, like="d7", limit=100)
    assert set(others.id) == set(frame.id[1::3]) - {"d7"}
    with pytest.raises(PureTopicsError, match="no document's id"):
        model.documents(frame, like="d700")


def test_the_command_lists_what_python_does(short, run, tmp_path):
    frame, model = short
    model.save(tmp_path / "m")
    frame.to_csv(tmp_path / "in.csv", index=False)
    arguments = [str(tmp_path / "m"), str(tmp_path / "in.csv"), "--topic", "2"]
    listed = pd.read_csv(io.StringIO(run("documents", *arguments, "--format", "csv").stdout))
    assert listed.text.tolist() == model.documents(frame, topic=2).text.tolist()
    run("documents", *arguments, "-o", str(tmp_path / "t.xlsx"))
    sheets = pd.read_excel(tmp_path / "t.xlsx", None)
    assert {name: len(sheet) for name, sheet in sheets.items()} == {"topics": 3, "documents": 30}


def test_passages_give_proportions_and_offsets(long, tmp_path):
    texts, model = long
    model.save(tmp_path / "m")
    model = PureTopicModel.load(tmp_path / "m")
    assert np.allclose(np.sort(model.transform(texts)), [0, 0.25, 0.75], atol=0.01)
    assert model.assign(texts).topic.tolist() == model.predict(texts).tolist()
    assert np.allclose(model.assign(texts, level=-1).probability, 0.75, atol=0.01)
    assert model.predict(["", "unheard"]).tolist() == [-1, -1]
    rows = model.assign(texts, passages=True, keep="text")
    assert rows.passage.tolist() == [1, 2, 3, 4] * 30
    assert [texts[int(row.id) - 1][row.start : row.end] for row in rows.itertuples()] == rows.text.tolist()
    assert np.allclose(model.partial_fit(texts[:3]).weights_, 1 / 3, atol=0.01)
    first = model.predict(texts)[0]
    assert model.drop(first).predict(texts)[0] == -1


def test_fit_hints_at_passages_and_writes_a_report(long, run, tmp_path):
    pd.DataFrame({"text": [text * 3 for text in long[0]]}).to_json(
        tmp_path / "long.jsonl", orient="records", lines=True
    )
    result = run("fit", tmp_path / "long.jsonl", "-k", 3, "--report", tmp_path / "page.html")
    assert "--passages" in result.stderr and result.stderr.splitlines()[-1].startswith("Next")
    assert "navya" in (tmp_path / "page.html").read_text("utf-8")
    assert ".html" in run("fit", tmp_path / "long.jsonl", "--report", "page.pdf", code=1).stderr
    assert "standard input" in run("fit", "-", "--report", "page.html", code=1).stderr


def test_passages_with_coded_rows_new_subjects_and_shares(long):
    frame = pd.DataFrame({"text": long[0], "code": "", "team": list("abc") * 10})
    frame.loc[30] = [paragraph(np.random.default_rng(1), 2, 300), "Farms", "a"]
    model = PureTopicModel(3, passages=True, examples_column="code", tree=True).fit(frame)
    assert model.topic_names_[0] == "Farms" and model.top_words(1)[0][0].startswith("farm")
    assert model.discover(frame).empty
    shares = model.shares(frame, by="team").set_index(["team", "topic"]).share
    assert shares["c", 0] == pytest.approx(0.75, abs=0.02)
