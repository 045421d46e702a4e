"""Conversations through the verbs, and with models that are older than their readers."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest
from sklearn.base import clone

from puretopics import PureTopicModel, PureTopicsError

FIXTURES = Path(__file__).parents[3] / "model" / "fixtures"
NAMES = {"billing": "Ana Ruiz", "login": "Bo Li", "shipping": "Cy Okafor"}


@pytest.fixture
def interviews(folder, tickets):
    """Each of three people speaks of one subject."""
    (folder / "interviews").mkdir()
    for team, texts in tickets.groupby("team").text:
        turns = (f"Interviewer: What else troubles the firm?\n\n{NAMES[team]}: {text}\n\n" for text in texts)
        (folder / "interviews" / f"{team}.txt").write_text("".join(turns))
    return Path("interviews")


@pytest.fixture
def chats(tickets):
    """The assistant's answer is on the subject of the next ticket."""
    pairs = zip(tickets.text, [*tickets.text[1:], tickets.text[0]], strict=True)
    return [{"messages": [{"role": "user", "content": a}, {"role": "assistant", "content": b}]} for a, b in pairs]


@pytest.mark.parametrize("unit", [[], ["--passages"]])
def test_interviews_on_the_command_line(interviews, run, unit):
    run("fit", interviews, "-k", 3, "--speaker", "interviewee", *unit, "-o", "talk.model")
    assert not {"ana", "ruiz", "okafor", "interviewer", "troubles"} & set(PureTopicModel.load("talk.model").vocabulary_)

    rows = pd.read_csv(io.StringIO(run("assign", "talk.model", interviews, "--keep", "speaker").stdout))
    assert len(rows) == 240
    assert sorted(rows.groupby("speaker").topic.unique().map(list)) == [[0], [1], [2]]
    assert "Cy Okafor" in run("shares", "talk.model", interviews, "--by", "speaker").stdout
    run("report", "talk.model", interviews, "--by", "speaker", "-o", "talk.html")
    assert "Cy Okafor" in Path("talk.html").read_text("utf-8")

    run("update", "talk.model", interviews / "login.txt")
    assert PureTopicModel.load("talk.model").speaker == "interviewee"
    assert len(run("assign", "talk.model", interviews, "--speaker", "all").stdout.splitlines()) == 481


def test_a_model_remembers_its_speaker(chats, tickets, tmp_path):
    PureTopicModel(3, speaker="assistant").fit(chats).save(tmp_path / "a.model")
    model = PureTopicModel.load(tmp_path / "a.model")
    topics = model.predict(tickets.text).tolist()
    assert clone(model).speaker == "assistant"
    assert model.predict(chats).tolist() == [*topics[1:], topics[0]]
    assert model.set_params(speaker="user").predict(chats).tolist() == topics


def test_a_kept_log_is_whole(chats, ticket_model):
    rows = ticket_model.assign(chats[:1], keep=["messages", "text"])
    assert json.loads(rows.messages[0]) == chats[0]["messages"]
    assert rows.text[0] == chats[0]["messages"][0]["content"]


def test_a_remembered_speaker_who_is_absent_is_an_error(interviews):
    PureTopicModel(2, speaker=["Ana", "Bo"]).fit([interviews / "billing.txt", interviews / "login.txt"]).save("a.model")
    with pytest.raises(PureTopicsError, match="whose words the model was fitted on"):
        PureTopicModel.load("a.model").predict(interviews / "shipping.txt")


@pytest.mark.parametrize("name", ["v1-robust", "v2-robust"])
def test_an_older_model_reads_as_its_release_did(name, interviews, chats, run):
    PureTopicModel.load(FIXTURES / f"{name}.model").save("old.model")
    cue = "1\n00:00:01,000 --> 00:00:02,000\nIt is late.\n\n"
    (interviews / "talk.srt").write_text(cue * 2)
    pd.DataFrame([{"model": "helper large"} | chats[0]]).to_json("chats.jsonl", orient="records", lines=True)
    pd.DataFrame(chats[:1]).to_csv("chats.csv", index=False)

    def texts(*arguments):
        output = run("assign", "old.model", *arguments, "--keep", "text").stdout
        return pd.read_csv(io.StringIO(output), keep_default_na=False).text.tolist()

    assert len(texts(interviews)) == 3
    assert texts(interviews / "talk.srt") == cue.splitlines() * 2
    assert texts("chats.jsonl") == ["helper large"]
    assert texts("chats.csv") == [str(chats[0]["messages"])]
    assert texts(interviews / "talk.srt", "--input-format", "subtitles") == ["It is late."] * 2
    assert texts("chats.jsonl", "--speaker", "user") == [chats[0]["messages"][0]["content"]]
