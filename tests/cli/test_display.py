import errno
import io
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.cli import display, topics

CELLS = st.text("ab 1.é語", min_size=1, max_size=8).map(str.strip).filter(bool)


@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=4), st.sets(st.integers(0, 2)))
def test_a_table_in_a_pipe_is_laid_out_as_on_a_wide_terminal(cells, left):
    pipe = io.StringIO()
    display.print_table(cells[0], cells[1:], left, pipe)
    assert pipe.getvalue().splitlines() == [line.rstrip() for line in display._wrapped_lines(cells, left, pipe)]


@pytest.mark.parametrize(("platform", "code"), [("win32", 0), ("linux", 1)])
def test_a_closed_pipe_is_an_invalid_argument_on_windows_only(run, monkeypatch, platform, code):
    def write(*arguments, **keywords):
        monkeypatch.setattr(sys, "platform", platform)
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(topics, "print_topics", write)
    assert ("Invalid argument" in run("topics", "tickets.model", code=code).stderr) == bool(code)
