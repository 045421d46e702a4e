import os
import subprocess
import sys

import pytest

from puretopics.errors import PureTopicsError
from puretopics.output.atomic import atomic_write, check_output

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and signals")


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    return path


def run(body, path, **keywords):
    script = "import os, resource, sys\nfrom puretopics.output.atomic import atomic_write\n" + body
    return subprocess.run([sys.executable, "-c", script, path], stderr=subprocess.PIPE, text=True, **keywords)


def test_the_file_changes_only_at_the_end(earlier):
    with atomic_write(earlier) as file:
        file.write("café\r\n")
        file.flush()
        assert earlier.read_text() == "earlier"
    assert earlier.read_bytes() == "café\r\n".encode()
    assert list(earlier.parent.iterdir()) == [earlier]


def test_an_interrupt_leaves_the_earlier_file(earlier):
    with pytest.raises(KeyboardInterrupt), atomic_write(earlier, "wb") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert earlier.read_text() == "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


@posix
def test_a_kill_leaves_the_earlier_file(earlier):
    result = run("with atomic_write(sys.argv[1]) as f: f.write('x'); f.flush(); os.kill(os.getpid(), 9)", earlier)
    assert (result.returncode, earlier.read_text()) == (-9, "earlier")


@posix
def test_running_out_of_space_leaves_the_earlier_file(earlier):
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    result = run(limit + "with atomic_write(sys.argv[1]) as f: f.write('x' * 1000)", earlier)
    assert "PureTopicsError: Cannot write" in result.stderr
    assert earlier.read_text() == "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


@posix
def test_links_and_permissions_are_kept(earlier):
    link, fresh = earlier.with_name("link"), earlier.with_name("fresh")
    usual = earlier.stat().st_mode
    earlier.chmod(0o600)
    link.symlink_to(earlier)
    for path in (link, fresh):
        with atomic_write(path) as file:
            file.write("new")
    assert link.is_symlink() and earlier.read_text() == "new"
    assert (earlier.stat().st_mode & 0o777, fresh.stat().st_mode) == (0o600, usual)


@posix
def test_standard_output_is_written_where_it_points(earlier):
    with earlier.open("a") as appended:
        run("with atomic_write(sys.argv[1]) as f: f.write(' and more')", "/dev/stdout", stdout=appended)
    assert earlier.read_text() == "earlier and more"


@posix
def test_a_closed_pipe_is_left_to_the_caller():
    reading, writing = os.pipe()
    os.close(reading)
    with pytest.raises(BrokenPipeError), atomic_write(f"/dev/fd/{writing}") as file:
        file.write("x")
    os.close(writing)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_never_the_output(link, earlier, tmp_path_factory):
    alias = tmp_path_factory.mktemp("elsewhere") / "alias"
    link(earlier, alias)
    for output, source in ((earlier, earlier), (alias, earlier), (earlier, alias), (alias, earlier.parent)):
        with pytest.raises(PureTopicsError, match="is the input"):
            check_output(output, [source])


def test_only_what_would_be_read_is_refused_inside_an_input_folder(earlier):
    check_output(earlier.with_name("topics.model"), [earlier.parent])
    with pytest.raises(PureTopicsError, match="inside the input folder"):
        check_output(earlier.with_name("new.csv"), [earlier.parent])


def test_a_place_that_cannot_hold_a_file_is_refused(tmp_path):
    with pytest.raises(PureTopicsError, match="names a folder"):
        check_output(tmp_path, [])
    with pytest.raises(PureTopicsError, match="does not exist"):
        check_output(tmp_path / "missing" / "out.csv", [])
