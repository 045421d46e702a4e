"""Against a real scheduler and worker processes on loopback."""

import json
import os
import signal
import socket
import sys
import tempfile
from dataclasses import replace

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsError, simulate
from puretopics.advice import Caution, Setting
from puretopics.ingest.read import read_listed
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.text import TextOptions
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.pipeline.loading import load_corpus
from puretopics.shards import local, worker
from puretopics.workspace.learning import learn

distributed = pytest.importorskip("distributed")
LOOPBACK = {
    "n_workers": 2,
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},  # Its health page listens anyway.
}


@pytest.fixture(scope="module")
def client():
    with distributed.LocalCluster(**LOOPBACK) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def in_process(monkeypatch):
    """Two workers in this very process."""
    monkeypatch.setattr(worker, "_HELD", {})
    with (
        distributed.LocalCluster(processes=False, protocol="tcp://", **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, documents = tmp_path_factory.mktemp("parts"), simulate(4, 300, 3000, mixing=0.1).tokens()
    for part in range(3):
        (folder / f"{part}.jsonl").write_text("".join(json.dumps({"text": d}) + "\n" for d in documents[part::3]))
    return sorted(folder.iterdir())


@pytest.mark.parametrize("mode", ["exact", "robust"])
def test_a_cluster_gives_the_local_result_and_keeps_nothing(client, files, mode):
    here, there = (PureTopicModel(4, mode).fit(files, client=where) for where in (None, client))
    assert here.vocabulary_ == there.vocabulary_
    np.testing.assert_allclose(here.topic_word_, there.topic_word_, atol=1e-7)
    assert set(client.run(lambda: len(sys.modules["puretopics.shards.worker"]._HELD)).values()) == {0}


def test_a_cluster_fits_and_updates_across_a_column_as_one_machine_does(client, channels, tmp_path, caplog):
    frame = channels(favoured=0.6).drop(columns="subject")
    for part in range(2):
        frame[300 * part : 300 * (part + 1)].to_csv(tmp_path / f"{part}.csv", index=False)
    channels(90, seed=1).replace({"channel": {"chat": "app"}}).to_csv(tmp_path / "new.csv", index=False)
    paths = [tmp_path / "0.csv", tmp_path / "1.csv"]
    here, there = (PureTopicModel(3, across="channel").fit(paths, client=where) for where in (None, client))
    np.testing.assert_allclose(here._model.habits, there._model.habits, rtol=1e-4)
    here.partial_fit(tmp_path / "new.csv")
    with caplog.at_level("INFO"):
        caplog.clear()
        there.partial_fit(tmp_path / "new.csv", client=client)
    assert caplog.text.count("30 documents in none of the 3 groups") == 1
    np.testing.assert_allclose(here.transform(frame), there.transform(frame), atol=1e-4)


def test_workers_read_the_chosen_speaker_of_conversations(client, tickets, tmp_path):
    turns = [f"Interviewer: What else troubles the firm?\nAna Ruiz: {text}\n" for text in tickets.text[:120]]
    (tmp_path / "interview.txt").write_text("".join(turns))
    chats = [[{"role": "Ana", "content": text}, {"role": "bot", "content": "Sorry."}] for text in tickets.text[120:]]
    (tmp_path / "chats.json").write_text(json.dumps([{"messages": chat} for chat in chats]))
    there = PureTopicModel(3, speaker="Ana").fit(tmp_path, client=client)
    plain = PureTopicModel(3).fit(tickets.text)
    assert there.vocabulary_ == plain.vocabulary_
    np.testing.assert_allclose(there.weights_, plain.weights_, atol=1e-4)


def test_so_does_a_search_in_a_sample(client, files, sampling):
    jobs = Job(files), Job(files, cluster=client)
    here, there = (learn(job, TextOptions(), FitOptions(4, "robust"), sampling) for job in jobs)
    np.testing.assert_allclose(here.topic_word, there.topic_word, atol=1e-7)


def test_documents_in_memory_and_updates(client, tickets):
    here, there = (
        PureTopicModel(3).fit(tickets[:120], client=where).partial_fit(tickets[120:], client=where)
        for where in (None, client)
    )
    np.testing.assert_allclose(here.topic_word_, there.topic_word_, atol=1e-7)


def test_corrections_and_frozen_topics_go_through_an_update(client, tickets):
    words = ["outage", "server", "crashed", "downtime", "timeout", "latency", "restart", "cluster", "offline"]
    month = list(map(" ".join, np.random.default_rng(0).choice(words, (50, 7))))
    models = []
    for where in (None, client):
        model = PureTopicModel(3).fit(tickets[:120]).correct(tickets[:120], [*["Mine"] * 20, *[None] * 100])
        model.partial_fit(month, client=where, add_topics=True, freeze=True)
        models.append(model.partial_fit(tickets[120:], client=where))
        assert model.predict(tickets[:20]).tolist() == [3] * 20
        assert set(model.predict(month)) == {4}
    np.testing.assert_allclose(models[0].topic_word_, models[1].topic_word_, atol=1e-6)


@pytest.mark.parametrize("lost_at", [None, "Looking for repeated text", "Refining"])
def test_repeated_matter_is_discounted_as_on_one_machine(in_process, tickets, tmp_path, lost_at):
    footer = "This message is confidential and meant for its recipient alone, who should delete it after reading twice."
    texts = [f"{text} {footer}" for text in tickets.text] + ["Stranded walrus rescued beside ancient lighthouse"] * 90
    paths = [tmp_path / "0.txt", tmp_path / "1.txt"]
    for part, path in enumerate(paths):
        path.write_text("\n".join(texts[part::2]))
    victims = [in_process.cluster.workers[0]]

    def lose(stage):
        if stage == lost_at and victims:
            in_process.cluster.sync(victims.pop().close)

    here = learn(Job(paths), TextOptions(), FitOptions(3))
    there = learn(Job(paths, cluster=in_process, progress=lose), TextOptions(), FitOptions(3))
    assert here.notes == there.notes and "Discounted 90 documents" in " ".join(there.notes)
    assert there.documents == 330 and here.repeats.to_json() == there.repeats.to_json()
    np.testing.assert_allclose(here.topic_word, there.topic_word, atol=1e-7)
    np.testing.assert_allclose(here.weights, there.weights, atol=1e-7)


def test_copies_on_a_new_subject_are_discovered(client, tickets, ticket_model):
    texts = [*tickets.text, *["Stranded walrus rescued beside ancient lighthouse"] * 80]
    assert ticket_model.discover(texts, client=client)["size"].tolist() == [80]


def test_the_command_takes_an_address(client, run):
    result = run("fit", "tickets.csv", "-k", 3, "--scheduler", client.scheduler.address)
    assert result.stdout == run("fit", "tickets.csv", "-k", 3).stdout


def test_a_workers_error_reaches_the_user(client, tmp_path):
    (tmp_path / "bad.jsonl").write_text('{"text": "fine"}\n{"text": oops}\n')
    with pytest.raises(PureTopicsError, match="bad.jsonl.*line 2"):
        PureTopicModel(2).fit(tmp_path / "bad.jsonl", client=client)


def test_a_workers_notices_and_errors_keep_their_remedies(in_process, files, monkeypatch):
    remedy = Setting("encoding", "cp1252")

    def read_with_notice(files, reading, notify):
        notify(Caution("Try ", remedy))
        return read_listed(files, reading, notify)

    def refuse(*arguments):
        raise PureTopicsError("Try ", remedy)

    notices = []
    monkeypatch.setattr(worker, "read_listed", read_with_notice)
    learn(Job(files, cluster=in_process, notify=notices.append), TextOptions(), FitOptions(1))
    assert [notice.parts for notice in notices if isinstance(notice, Caution)] == [("Try ", remedy)]
    monkeypatch.setattr(worker, "read_listed", refuse)
    with pytest.raises(PureTopicsError, match="On the worker") as raised:
        learn(Job(files, cluster=in_process), TextOptions(), FitOptions(1))
    assert raised.value.message.parts[-1] == remedy


class LetterCounts:
    """An encoder."""

    def __init__(self):
        self.asked = []

    def encode(self, texts):
        self.asked += texts
        return np.array([[text.count(letter) for letter in "aeiour"] for text in texts], float)


@pytest.mark.parametrize("source", ["encoder", "embeddings"])
@pytest.mark.parametrize("on_cluster", [False, True])
def test_copies_are_summed_with_their_vectors(request, tickets, monkeypatch, source, on_cluster):
    monkeypatch.setattr("puretopics.ingest.read.batching.BATCH_DOCUMENTS", 50)
    post = "Stranded walrus rescued beside ancient lighthouse"
    texts = [*tickets.text, *[f"@desk {post}"] * 90]
    letters = LetterCounts()
    job = Job(texts, cluster=request.getfixturevalue("in_process") if on_cluster else None)
    if source == "encoder":
        job = replace(job, encoder=Encoder(letters))
    else:
        job = replace(job, reading=ReadOptions(embeddings=LetterCounts().encode([*tickets.text, *[post] * 90])))
    with load_corpus(job, TextOptions(), Repeats(enabled=True)) as loaded:
        total = loaded.run(lambda: loaded.sum_copies(lambda batch: batch.vectors.sum(0)))
    (vector,) = LetterCounts().encode([post])
    assert loaded.copies == 87
    np.testing.assert_allclose(total, 87 * vector / np.linalg.norm(vector), rtol=1e-5)
    assert len(letters.asked) == len(set(letters.asked)) and not any("@" in text for text in letters.asked)


def test_no_scheduler_is_a_clear_error(run):
    with socket.socket() as ours:  # Bound but not listening.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "No Dask scheduler" in run("fit", "tickets.csv", "-k", 3, "--scheduler", address, code=1).stderr


def test_workers_that_share_a_process_keep_their_own_portions(in_process, files):
    here, there = (PureTopicModel(4).fit(files, client=where) for where in (None, in_process))
    np.testing.assert_allclose(here.topic_word_, there.topic_word_, atol=1e-7)
    assert not worker._HELD


def test_a_worker_restarted_on_its_address_changes_nothing(in_process, files):
    cluster, notices, successors = in_process.cluster, [], []

    async def replace_worker():
        old = cluster.workers[0]
        await old.close()
        return await distributed.Worker(
            cluster.scheduler_address, host="127.0.0.1", port=old.port, nthreads=1, dashboard_address="127.0.0.1:0"
        )

    def restart(stage):
        if stage == "Refining" and not successors:
            successors.append(cluster.sync(replace_worker))

    addresses = set(in_process.nthreads())
    job = Job(files, cluster=in_process, notify=notices.append, progress=restart)
    there = learn(job, TextOptions(), FitOptions(4))
    assert set(in_process.nthreads()) == addresses
    cluster.sync(successors[0].close)
    assert sum("worker was lost" in notice for notice in notices) == 1
    np.testing.assert_allclose(there.topic_word, PureTopicModel(4).fit(files).topic_word_, atol=1e-7)


@pytest.mark.parametrize(
    ("target", "name", "error", "message"),
    [
        (tempfile, "TemporaryFile", OSError(28, "No space left on device"), "No space left.*TMPDIR"),
        (local.LocalCorpus, "sum", OSError(5, "Input/output error"), "its disk: Input/output error"),
        (worker, "read_listed", PermissionError(13, "Permission denied", "0.jsonl"), "0.jsonl: Permission denied"),
    ],
)
def test_a_workers_own_failure_is_no_lost_worker(in_process, files, monkeypatch, target, name, error, message):
    def fail(*arguments, **keywords):
        raise error

    notices = []
    monkeypatch.setattr(local, "TERMS_BUDGET", 0)
    monkeypatch.setattr(target, name, fail)
    with pytest.raises(PureTopicsError, match=f"worker tcp://127.0.0.1.*{message}"):
        learn(Job(files, cluster=in_process, notify=notices.append), TextOptions(), FitOptions(4))
    assert not any("lost" in notice for notice in notices) and not worker._HELD


def test_a_worker_killed_in_mid_fit_changes_nothing(client, files):
    victims, notices = list(client.run(os.getpid).values())[:1], []

    def kill(stage):
        if stage == "Refining" and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    there = learn(Job(files, cluster=client, notify=notices.append, progress=kill), TextOptions(), FitOptions(4))
    assert any("worker was lost" in notice for notice in notices)
    np.testing.assert_allclose(there.topic_word, PureTopicModel(4).fit(files).topic_word_, atol=1e-7)


def test_vectors_known_topics_subtopics_and_new_subjects(client, tickets):
    old, options = (
        tickets[tickets.team != "shipping"],
        {"known_topics": {"Logins": ["password", "and lock*"]}, "tree": True},
    )
    here, there = (PureTopicModel(2, encoder="wordllama", **options).fit(old, client=where) for where in (None, client))
    np.testing.assert_allclose(here.transform(tickets), there.transform(tickets), atol=1e-5)
    assert here.topic_tree().name.equals(there.topic_tree().name)
    assert len(here.discover(tickets)) == 1
    assert here.discover(tickets).name.equals(here.discover(tickets, client=client).name)


def test_sentences(client, answers, tmp_path):
    answers.to_csv(tmp_path / "answers.csv", index=False)
    here, there = (
        PureTopicModel(3, sentences=True).fit(tmp_path / "answers.csv", client=where).partial_fit(answers, client=where)
        for where in (None, client)
    )
    assert here.topics().equals(there.topics())
    assert here.topics().weight.sum() > 1.4
