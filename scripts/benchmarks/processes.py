"""The time and memory of whole processes, from their start to a saved result."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from puretopics import PureTopicsError

#: A child's peak memory starts from its parent's, so this small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Usage(NamedTuple):
    seconds: float
    #: Resident, in the largest process.
    peak_gb: float


class Install:
    """puretopics as if just installed: its runs share a cache of compiled code that starts empty in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._model, self._assignments, self._cache = folder / "model", folder / "topics.csv", folder / "numba"
        self._cache.mkdir()

    def fit(self, source: Path, k: int, *, flags: Sequence[str] = (), runs: int = 1) -> Usage:
        """The median time and the highest peak."""
        usages = [self._run("fit", source, "-k", k, "-o", self._model, *flags) for _ in range(runs)]
        return Usage(median(usage.seconds for usage in usages), max(usage.peak_gb for usage in usages))

    def assign(self, source: Path) -> Usage:
        """With the model of the last fit."""
        return self._run("assign", self._model, source, "-o", self._assignments)

    def _run(self, *arguments: object) -> Usage:
        return _python("-m", "puretopics", *arguments, NUMBA_CACHE_DIR=str(self._cache))


def gensim_script(source: Path, k: int, folder: Path, *, workers: int | None = None) -> Usage:
    """LdaModel, or LdaMulticore if `workers` is given."""
    script = Path(__file__).with_name("gensim_script.py")
    return _python(script, source, k, folder / "lda", *([workers] if workers else []))


def _python(*arguments: object, **environment: str) -> Usage:
    command = [sys.executable, *map(str, arguments)]
    # gensim is quickest with one BLAS thread, and puretopics runs threads of its own.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment
    done = subprocess.run([sys.executable, "-c", _MEASURE, *command], stdout=subprocess.PIPE, env=environment)
    if done.returncode:
        raise PureTopicsError(f"This run failed: {' '.join(command)}")
    seconds, peak = map(float, done.stdout.split())
    return Usage(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9)
