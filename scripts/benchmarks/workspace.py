"""What a question costs once a workspace has read its documents."""

import resource
import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import timeit

from benchmarks.common import LARGE, Setting, table
from benchmarks.large import K
from benchmarks.processes import Install
from puretopics.pipeline.job import Job
from puretopics.tables.columns import Extras
from puretopics.tables.listing import Query
from puretopics.workspace import Workspace


def workspace(setting: Setting) -> str:
    source = setting.file(LARGE)
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as process:
        Install(Path(folder)).fit(source, K)
        rows = process.submit(_ask, Path(folder, "model"), source).result()
    return table(["question, in this order", "seconds", "peak GB so far"], rows)


def _ask(model: Path, source: Path) -> list[list[str]]:
    opened = Workspace.open(model, Job([source]))

    def list_documents(query: Query) -> None:
        deque(opened.documents(query, Extras()).batches, maxlen=0)

    questions: dict[str, Callable[[], object]] = {
        "The documents of topic 0, which reads the file": lambda: list_documents(Query(0)),
        "The documents of topic 1": lambda: list_documents(Query(1)),
        "Documents like a text": lambda: list_documents(Query(like="black hole mergers")),
        "Shares by label": lambda: opened.shares("label"),
        "Shares by label again": lambda: opened.shares("label"),
        "Split topic 0": lambda: opened.split(0),
        "The documents of a new part": lambda: list_documents(Query(K)),
        "Split topic 1": lambda: opened.split(1),
    }
    return [[name, f"{timeit(ask, number=1):.1f}", f"{_peak_gb():.2f}"] for name, ask in questions.items()]


def _peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
