import importlib
import re
import sys
from pathlib import Path

import numba
import pytest

import puretopics
from puretopics import kernels
from puretopics.kernels import compiling

KERNEL = "from puretopics.kernels.compiling import kernel\n{}\n@kernel\ndef {}(x):\n    return {}\n"


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Import a kernel whose helper is in another file, as a new process would. Gives (answer, was it cached)."""
    (tmp_path / "outer.py").write_text(KERNEL.format("from inner import helper", "outer", "helper(x) + 1"))
    (tmp_path / "inner.py").write_text(KERNEL.format("", "helper", "x * 2"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def run():
        compiling._source_digest.cache_clear()
        outer = importlib.import_module("outer").outer
        answer = outer(10)
        del sys.modules["outer"], sys.modules["inner"]
        return answer, bool(outer.stats.cache_hits)

    return run


def test_code_is_kept_until_a_helper_changes(fresh, tmp_path):
    assert [fresh(), fresh()] == [(21, False), (21, True)]
    (tmp_path / "inner.py").write_text(KERNEL.format("", "helper", "x * 3"))
    assert [fresh(), fresh()] == [(31, False), (31, True)]


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:900] + bytes([code[900] ^ 1]) + code[901:]])
def test_a_damaged_cache_is_made_again(fresh, tmp_path, damage):
    fresh()
    for path in tmp_path.glob("cache/*/*.nbc"):
        path.write_bytes(damage(path.read_bytes()))
    assert [fresh(), fresh()] == [(21, False), (21, True)]


def test_a_cache_that_cannot_be_written_is_done_without(fresh, tmp_path):
    fresh()
    for path in tmp_path.glob("cache/*/*.nbc"):
        path.unlink()
        path.mkdir()
    assert [fresh(), fresh()] == [(21, False), (21, False)]


def test_no_folder_at_all_is_needed(fresh, tmp_path, monkeypatch):
    for blocked in ("cache", "__pycache__", "home"):
        (tmp_path / blocked).write_text("not a folder")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert [fresh(), fresh()] == [(21, False), (21, False)]


def test_disabling_the_compiler_selects_the_plain_twins(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert not kernels.enabled()
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "0")
    assert kernels.enabled()


def test_kernels_use_nothing_that_the_checksum_does_not_cover():
    for path in Path(puretopics.__file__).parent.glob("kernels/*.py"):
        assert not re.findall(r"^\s*(?:from|import) puretopics(?!\.kernels)", path.read_text("utf-8"), re.MULTILINE)
