import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas
import pytest

from puretopics import PureTopicModel, PureTopicsError
from puretopics.ingest.repeats.vocabulary import DiscountingVocabulary
from puretopics.model import inference
from puretopics.pipeline.job import Job
from puretopics.tables.columns import Extras
from puretopics.tables.listing import Query
from puretopics.workspace import Workspace


@pytest.fixture
def calls(monkeypatch):
    """How often the input is read, a batch is counted, and a batch is answered."""
    seen = Counter()

    def count(home, name):
        function = getattr(home, name)
        monkeypatch.setattr(home, name, lambda *given: seen.update([name]) or function(*given))

    count(Job, "read")
    count(DiscountingVocabulary, "encode_with_copies")
    count(inference, "answer")
    return seen


@pytest.mark.parametrize("budget", [0, 1 << 20])
def test_every_verb_shares_one_reading_and_answers_as_it_does_alone(folder, tickets, calls, monkeypatch, budget):
    monkeypatch.setattr("puretopics.storage.spool.BUDGET", budget)
    monkeypatch.setattr("puretopics.ingest.read.batching.BATCH_DOCUMENTS", 100)
    workspace = Workspace.open("tickets.model", Job([Path("tickets.csv")]))
    listed = workspace.documents(Query(1), Extras()).frame()
    Path("tickets.csv").unlink()
    shares = workspace.shares("team").frame()
    verdict = workspace.check()
    workspace.rename(0, "Money")
    like = workspace.documents(Query(like="007"), Extras(keep=("team",))).frame()
    # Once for each batch. The check also counts the sentences of a sample.
    assert calls == {"read": 1, "encode_with_copies": 3 + 1, "answer": 3}
    workspace.merge([0, 2])
    workspace.split(0)
    assigned = workspace.assign(Extras(keep_all=True)).frame()
    assert "Typical documents" in "".join(workspace.report(by="date"))
    assert (calls["read"], calls["encode_with_copies"]) == (1, 3 + 2)
    workspace.update()
    after_update = workspace.find_probabilities()
    assert calls["read"] == 1

    alone = PureTopicModel.load("tickets.model")
    pandas.testing.assert_frame_equal(listed, alone.documents(tickets, topic=1))
    pandas.testing.assert_frame_equal(shares, alone.shares(tickets, "team"))
    assert verdict == alone.check(tickets)
    pandas.testing.assert_frame_equal(like, alone.rename(0, "Money").documents(tickets, like="007", keep="team"))
    pandas.testing.assert_frame_equal(assigned, alone.merge(0, 2).split(0, tickets).assign(tickets, keep_all=True))
    np.testing.assert_allclose(after_update, alone.partial_fit(tickets).transform(tickets))


def test_a_reading_that_failed_never_passes_for_the_whole_input(ticket_model, tickets, monkeypatch):
    monkeypatch.setattr("puretopics.ingest.read.batching.BATCH_DOCUMENTS", 100)
    workspace = Workspace(ticket_model._model, Job(iter([*tickets.text, ["tokens"]])))
    for _ in range(2):
        with pytest.raises(PureTopicsError, match="mixes texts with lists"):
            workspace.check()


@pytest.mark.parametrize("verb", ["predict", "transform"])
@pytest.mark.parametrize("passages", [False, True])
def test_fitting_and_answering_read_once(tickets, calls, verb, passages):
    model = PureTopicModel(3, passages=passages)
    together = getattr(model, f"fit_{verb}")(iter(tickets.text))
    assert calls["read"] == 1
    np.testing.assert_array_equal(together, getattr(model, verb)(tickets.text))


def test_a_fit_with_a_report_reads_standard_input_once(run):
    run("fit", "-", "--input-format", "csv", "-k", 3, "--report", "piped.html", stdin=Path("tickets.csv").read_bytes())
    run("report", "tickets.model", "tickets.csv", "-o", "apart.html")
    piped, apart = (Path(name).read_text("utf-8") for name in ("piped.html", "apart.html"))
    origins = re.compile(r'<div id="methods">.*?</pre>', re.DOTALL)
    assert origins.sub("", piped) == origins.sub("", apart)
    assert "240 documents read from a pipe" in piped


@pytest.mark.parametrize("command", ["topics tickets.model --tree", "edit tickets.model rename 0 Money"])
def test_looking_and_renaming_need_numpy_alone(folder, command):
    script = (
        "import sys; from puretopics.cli import main; main(sys.argv[1:], standalone_mode=False); "
        "sys.exit(', '.join({'scipy', 'pandas', 'sklearn', 'numba'} & set(sys.modules)) or 0)"
    )
    result = subprocess.run([sys.executable, "-c", script, *command.split()], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
