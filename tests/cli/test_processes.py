"""What only a real process shows."""

import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "puretopics"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses POSIX signals, terminals and /dev/full")


def test_every_process_gives_the_same_model_whatever_the_hash_seed(run):
    run("demo", "-o", "here.model")
    for seed in "12":
        subprocess.run([*COMMAND, "demo", "-o", seed], env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
        assert Path(seed).read_bytes() == Path("here.model").read_bytes()


@pytest.mark.parametrize("arguments", [["--help"], ["fit", "--help"], ["topics", "tickets.model"]])
def test_looking_imports_nothing_heavy(folder, arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "click" in imported
    assert not imported & {"scipy", "sklearn", "gensim", "pandas", "numba", "pyarrow", "mpmath", "rich"}
    assert "numpy" not in imported or "topics" in arguments


def test_progress_shows_on_a_terminal(folder):
    ours, theirs = os.openpty()
    command = [*COMMAND, "fit", "tickets.csv", "-k", "3"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, pytest.raises(OSError):  # Raised at its end.
            while True:
                shown += terminal.read(4096)
        assert b"Refining" in shown and process.stdout.read().startswith(b"3 topics")


def test_a_closed_pipe_ends_quietly(folder):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "topics", "tickets.model"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("arguments", "streams"),
    [
        ("fit tickets.csv -k 3", "closed pipe"),
        ("fit tickets.csv -k 3", "2>&-"),
        ("update tickets.model tickets.csv", "2>/dev/full"),
        ("report tickets.model tickets.csv", "closed pipe"),
        ("simulate -k 2 --documents 10", "2>/dev/full <&-"),
    ],
)
def test_a_notice_that_cannot_be_written_does_not_end_the_work(folder, arguments, streams):
    reader, writer = os.pipe()
    os.close(reader)
    name = "out.html" if arguments.startswith("report") else "out.jsonl"
    command = f"{shlex.join(COMMAND)} {arguments} -o {name}"
    if streams == "closed pipe":
        done = subprocess.run(command, shell=True, stdout=writer, stderr=writer)
    else:
        done = subprocess.run(f"{command} {streams}", shell=True, stdout=subprocess.PIPE)
        assert b"Saved" not in done.stdout
    os.close(writer)
    assert done.returncode == 0 and Path(name).stat().st_size


@pytest.mark.parametrize(("rest", "code"), [("nothing 2>/dev/full", 1), ("2>&-", 2), ("tickets.model >&-", 1)])
def test_a_failure_keeps_its_exit_code_whatever_the_streams(folder, rest, code):
    done = subprocess.run(f"{shlex.join(COMMAND)} topics {rest}", shell=True, capture_output=True)
    assert (done.returncode, done.stdout) == (code, b"") and b"Traceback" not in done.stderr


def test_a_full_disk_is_a_message(folder):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "topics", "tickets.model"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "No space left" in done.stderr and "Traceback" not in done.stderr


def test_a_model_that_cannot_be_written_leaves_the_earlier_one(folder):
    import resource

    before = Path("tickets.model").read_bytes()
    done = subprocess.run(
        [*COMMAND, "fit", "tickets.csv", "-k", "3", "--seed", "1", "-o", "tickets.model"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert done.returncode == 1 and "Cannot write tickets.model" in done.stderr
    assert Path("tickets.model").read_bytes() == before


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_an_interruption_leaves_the_earlier_output_whole(folder, sent):
    Path("out.csv").write_text("earlier")
    command = [*COMMAND, "assign", "tickets.model", "-", "-o", "out.csv"]
    options = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options
    ) as process:
        while not list(folder.glob(".out.csv.*")) and process.poll() is None:
            process.stdin.write(b"my parcel is late\n" * 10_000)  # The file is begun once the first rows are known.
        process.send_signal(sent)
        # A signal that lands just before a read is acted on only when that read returns, so the input is closed too.
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode in (130, -signal.SIGKILL)
    assert Path("out.csv").read_text() == "earlier"
