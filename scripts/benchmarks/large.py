"""From a large file to a saved model, each run in a process of its own."""

import gzip
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from timeit import timeit

import numpy as np

from benchmarks.common import LARGE, Labelled, Setting, table
from benchmarks.peers import CORES
from puretopics import PureTopicsError

K = 50
#: As gensim's tutorials do it, with limits that leave a vocabulary like ours.
_GENSIM = f"""
import gzip, json, sys
from gensim import corpora, models, utils
from gensim.parsing.preprocessing import STOPWORDS
with gzip.open(sys.argv[1], "rt", encoding="utf-8") as lines:
    texts = [[w for w in utils.simple_preprocess(json.loads(line)["text"]) if w not in STOPWORDS] for line in lines]
words = corpora.Dictionary(texts)
words.filter_extremes(no_below=3, no_above=0.5)
bags = [words.doc2bow(text) for text in texts]
del texts
more = dict(workers={CORES}) if sys.argv[2] == "LdaMulticore" else dict()
getattr(models, sys.argv[2])(bags, {K}, words, passes=10, eval_every=None, random_state=0, **more).save(sys.argv[3])
"""


def _run(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak resident gigabytes of the largest process."""
    # A child's peak starts from its parent's, so a small process stands between.
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    began = perf_counter()
    command = [sys.executable, "-c", measure, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    return perf_counter() - began, int(done.stdout) * (1 if sys.platform == "darwin" else 1024) / 1e9


def _fit(source: Path, folder: str, runs: int) -> tuple[float, float]:
    results = [_run("-m", "puretopics", "fit", source, "-k", K, "-o", f"{folder}/model") for _ in range(runs)]
    return float(np.median([seconds for seconds, _ in results])), max(peak for _, peak in results)


def _source(setting: Setting) -> Path:
    path = setting.folder / f"{LARGE}.jsonl.gz"
    if not path.exists():
        raise PureTopicsError(f"This section needs {path}.")
    return path


def large(setting: Setting) -> str:
    source = _source(setting)
    with TemporaryDirectory() as folder:
        ours = _fit(source, folder, 3)
        runs = {kind: _run("-c", _GENSIM, source, kind, f"{folder}/lda") for kind in ("LdaMulticore", "LdaModel")}
    counts = Labelled(source).counted()[0].counts
    block = np.ones((counts.shape[1], K), np.float32)
    floor = min(timeit(lambda: counts.T @ (counts @ block), number=1) for _ in range(5))
    rows = [
        [name, f"{seconds:.1f}", f"{seconds / ours[0]:.1f}×", f"{seconds / floor:,.0f}", f"{peak:.2f}"]
        for name, (seconds, peak) in {"puretopics": ours, **runs}.items()
    ]
    header = ["method", "seconds", "÷ ours", f"in sparse passes of {floor:.2f} s", "peak GB"]
    return f"{counts.shape[0]:,} documents, {counts.nnz:,} non-zeros, k={K}:\n\n{table(header, rows)}"


def scale(setting: Setting) -> str:
    source = _source(setting)
    with TemporaryDirectory() as folder:
        tenfold = Path(folder, "tenfold.jsonl.gz")
        with open(tenfold, "wb") as target:
            for _ in range(10):  # Gzip members in a row are one gzip file.
                with open(source, "rb") as copy:
                    shutil.copyfileobj(copy, target)
        with gzip.open(source) as lines:
            documents = sum(1 for _ in lines)
        rows = []
        once: dict[str, float] = {}
        for times, path in ((1, source), (10, tenfold)):
            runs = {"fit": _fit(path, folder, 3 if times == 1 else 1)}
            runs["assign"] = _run("-m", "puretopics", "assign", f"{folder}/model", path, "-o", f"{folder}/out.csv")
            for command, (seconds, peak) in runs.items():
                growth = seconds / once.setdefault(command, seconds)
                rows.append(
                    [
                        f"`{command}`",
                        f"{times * documents:,}",
                        f"{seconds:.1f}",
                        f"{growth:.1f}×",
                        f"{peak:.2f}",
                    ]
                )
    return table(["command", "documents", "seconds", "growth", "peak GB"], sorted(rows, key=lambda row: row[0]))
