"""The whole `fit` command, on its first run and on later ones, beside a plain gensim script."""

import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from scipy.stats import gmean

from benchmarks.common import Labelled, Setting, table
from benchmarks.processes import Install, gensim_script

CORPORA = ("bbc_news", "banking77", "dbpedia14")
DEMO_TOPICS = 8


class Seconds(NamedTuple):
    first: float
    later: float
    script: float

    def ratios(self) -> tuple[float, float, float]:
        return self.first / self.later, self.script / self.first, self.script / self.later


def command(setting: Setting) -> str:
    paths = {name: setting.file(name) for name in CORPORA}
    with TemporaryDirectory() as folder:
        sources = {name: (path, len(np.unique(Labelled(path).read()[1]))) for name, path in paths.items()}
        return measure(sources | {"demo": (demo_articles(Path(folder)), DEMO_TOPICS)})


def demo_articles(folder: Path) -> Path:
    from gensim.test.utils import datapath

    return shutil.copyfile(datapath("lee_background.cor"), folder / "news.txt")


def measure(sources: Mapping[str, tuple[Path, int]]) -> str:
    """A row for each named file and its k."""
    rows, ratios = [], []
    for name, (path, k) in sources.items():
        print(name, file=sys.stderr, flush=True)
        seconds = _time(path, k)
        ratios.append(seconds.ratios())
        rows.append([name, k, *(f"{value:.2f}" for value in seconds), *(f"{ratio:.2f}×" for ratio in ratios[-1])])
    rows.append(["**geometric mean**", "", "", "", "", *(f"**{ratio:.2f}×**" for ratio in gmean(ratios))])
    times = ["first run, s", "later run, s", "gensim script, s"]
    return table(["corpus", "k", *times, "first ÷ later", "script ÷ first", "script ÷ later"], rows)


def _time(path: Path, k: int) -> Seconds:
    with TemporaryDirectory() as folder:
        install = Install(Path(folder))
        first = install.fit(path, k)
        later = install.fit(path, k, runs=3)
        return Seconds(first.seconds, later.seconds, gensim_script(path, k, Path(folder)).seconds)
