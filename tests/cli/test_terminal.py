import gzip
import io
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from puretopics.advice import Message
from puretopics.cli import display
from puretopics.ingest.read import batching
from puretopics.model.file import load_model
from puretopics.model.fitted import Choice
from puretopics.pipeline.job import Job


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_lines_broken_at_words_but_whole_commands(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    command = "puretopics check 'my tickets.model' tickets.csv"
    text = f"A well-known sentence that is longer than a line: {command}"
    assert display.wrapped(text, io.StringIO()) == text
    assert display.wrapped(text, Terminal()) == f"A well-known sentence that is\nlonger than a line:\n  {command}"


def test_evidence_needs_verbose(folder):
    reason = Message("Chose k=3: that many eigenvalues stand out.", technical=True)
    notes = (Message("The snapshots showed 2 of the 3 topics.", technical=True), "Discounted rare coins.")
    choice = Choice(reason, "Eigenvalue k over the noise edge:", ((3, 9.0),))
    model = replace(load_model("tickets.model"), choice=choice, notes=notes)
    plain, verbose = io.StringIO(), io.StringIO()
    display.print_topics(model, file=plain)
    display.print_topics(model, file=verbose, verbose=True)
    assert "Chose 3 topics" in plain.getvalue() and "rare coins" in plain.getvalue()
    for term in ("noise edge", "snapshots", " mode"):
        assert term in verbose.getvalue() and term not in plain.getvalue()


@pytest.mark.parametrize(
    "command", ["check", "discover", "shares --by team", "edit rename 0 Bills", "edit split 0", "edit grow"]
)
def test_the_last_line_is_a_command_that_runs(run, command):
    Path("tickets.csv").rename("my tickets.csv")
    name, *rest = command.split()
    inputs = [] if "rename" in rest else ["my tickets.csv", "--text-column", "text"]
    last = run(name, "tickets.model", *rest, *inputs).stderr.splitlines()[-1]
    assert last.startswith("Next, ")
    run(*shlex.split(last.partition(": puretopics ")[2]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_reading_knows_the_share_done(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(batching, "BATCH_DOCUMENTS", 100)
    paths, steps = [tmp_path / f"{number}.txt" for number in range(4)], []
    for path in paths:
        path.write_bytes(pack(b"some words on a line\n" * 100))
    list(Job(paths, progress=steps.append).read())
    assert steps[-1] == "Reading: 400 documents"
    assert np.allclose([step.done for step in steps], [0.25, 0.5, 0.75, 1])


def test_help_has_sections(run):
    assert "Read and hand over:\n  topics" in run("--help").stdout
    assert "Reading the input:\n  --text-column" in run("fit", "--help").stdout


def test_the_share_done_is_not_that_of_what_is_unpacked_ahead(tmp_path, monkeypatch):
    monkeypatch.setattr(batching, "BATCH_DOCUMENTS", 10_000)
    path, steps = tmp_path / "lines.txt.gz", []
    path.write_bytes(gzip.compress(b"".join(b"line %d " % n + b"of words " * 6 + b"\n" for n in range(40_000))))
    list(Job([path], progress=steps.append).read())
    assert np.allclose([step.done for step in steps], [0.25, 0.5, 0.75, 1], atol=0.15)
