"""From a large file to a saved model. `scale` holds all our figures and `large` gensim's, which take far longer."""

import gzip
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import timeit

import numpy as np

from benchmarks.common import LARGE, Labelled, Setting, table
from benchmarks.peers import CORES
from benchmarks.processes import Install, Usage, gensim_script

K = 50
COPIES = 10
#: Further flags of `fit` on the file of copies, which must be fitted as so many documents in their own right.
COPIES_FLAGS = ("--keep-repeats",)


def large(setting: Setting) -> str:
    source = setting.file(LARGE)
    with TemporaryDirectory() as folder:
        runs = {
            name: gensim_script(source, K, Path(folder), workers=workers)
            for name, workers in (("LdaMulticore", CORES), ("LdaModel", None))
        }
    rows = [[name, f"{usage.seconds:.1f}", f"{usage.peak_gb:.2f}"] for name, usage in runs.items()]
    return table(["method", "seconds", "peak GB"], rows)


def scale(setting: Setting) -> str:
    source = setting.file(LARGE)
    with TemporaryDirectory() as folder:
        copies, install = Path(folder, "copies.jsonl.gz"), Install(Path(folder))
        copies.write_bytes(source.read_bytes() * COPIES)  # Gzip members in a row are one gzip file.
        first = install.fit(source, K)
        fit = install.fit(source, K, runs=3)
        install.assign(source)  # Untimed, for it may compile kernels that `fit` does not use.
        assign = install.assign(source)
        fit_copies = install.fit(copies, K, flags=COPIES_FLAGS)
        assign_copies = install.assign(copies)
    with gzip.open(source) as lines:
        documents = sum(1 for _ in lines)
    nonzeros, sparse_pass = _sparse_pass(source)

    def row(command: str, usage: Usage, *, once: Usage | None = None) -> list[str]:
        """With `once`, the same command's usage on one copy, the row is that of the file of copies."""
        times = COPIES if once else 1
        growth = f"{usage.seconds / once.seconds:.1f}×" if once else ""
        passes = f"{usage.seconds / (times * sparse_pass):,.0f}"
        return [command, f"{times * documents:,}", f"{usage.seconds:.1f}", growth, passes, f"{usage.peak_gb:.2f}"]

    rows = [
        row("`fit`, first run", first),
        row("`fit`", fit),
        row("`fit`", fit_copies, once=fit),
        row("`assign`", assign),
        row("`assign`", assign_copies, once=assign),
    ]
    header = ["command", "documents", "seconds", "growth", "in sparse passes", "peak GB"]
    heading = f"k={K}. One copy has {nonzeros:,} non-zeros, and a sparse pass over it takes {sparse_pass:.2f} s:"
    return f"{heading}\n\n{table(header, rows)}"


def _sparse_pass(source: Path) -> tuple[int, float]:
    """The non-zeros of the counts X, and the seconds that X.T @ (X @ B) takes for K columns."""
    counts = Labelled(source).counted()[0].counts
    block = np.ones((counts.shape[1], K), np.float32)
    return counts.nnz, min(timeit(lambda: counts.T @ (counts @ block), number=1) for _ in range(5))
