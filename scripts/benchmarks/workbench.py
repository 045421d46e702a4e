"""How long the workbench takes to answer, from a click in Chromium until the answer has been painted."""

import json
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.common import APART, LARGE, Labelled, Setting, table
from benchmarks.processes import Install
from puretopics import PureTopicsError

DOCUMENTS = 20_000
TOPICS = 25
ROUNDS = 5
#: Runs `act`, and gives the seconds until `done` holds and the next frame has been painted.
_TIME = """async () => {
  const began = performance.now();
  %s;
  while (!(%s)) await pause(1);
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  if (failures) throw new Error(byId("message").textContent);
  return (performance.now() - began) / 1000;
}"""
_SAVED = "!unsaved"
_CHOOSE = "document.querySelector('#choosing [role=option]').click()"


@contextmanager
def serving(*arguments: object, folder: Path | None = None) -> Iterator[str]:
    """The address of `puretopics open`, in a process of its own."""
    command = [sys.executable, "-m", "puretopics", "open", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as process:
        try:
            assert process.stdout is not None
            if not (address := process.stdout.readline().strip()):
                raise PureTopicsError(f"This run failed: {' '.join(command)}")
            yield address
        finally:
            process.terminate()


def workbench(setting: Setting) -> str:
    from playwright.sync_api import sync_playwright
    from screenshot_report import CHROMIUM, launch

    if CHROMIUM is None:
        raise PureTopicsError("This section needs Chromium on PATH.")
    columns = []
    for name in (LARGE, APART):
        with TemporaryDirectory() as folder, sync_playwright() as playwright:
            source = _draw_documents(setting.file(name), Path(folder))
            Install(Path(folder)).fit(source, TOPICS)
            page = launch(playwright).new_page(viewport={"width": 1380, "height": 900})
            began = perf_counter()
            with serving(Path(folder, "model"), source) as address:
                page.goto(address)
                seconds = {"From the command to the page": [perf_counter() - began]} | _time_rounds(page)
        column = {action: _summarise(times) for action, times in seconds.items()}
        columns.append(
            column | {"The machine's load meanwhile (1 to 2 if nothing else runs)": f"{os.getloadavg()[0]:.1f}"}
        )
    rows = [[action, *(column[action] for column in columns)] for action in columns[0]]
    return table(["seconds: median (slowest)", LARGE, APART], rows)


def _summarise(times: list[float]) -> str:
    return f"{median(times):.2f} ({max(times):.2f})" if len(times) > 1 else f"{times[0]:.1f}"


def _draw_documents(corpus: Path, folder: Path) -> Path:
    texts, labels = Labelled(corpus).read()
    path = folder / "documents.jsonl"
    with path.open("w", encoding="utf-8") as file:
        for row in np.random.default_rng(0).permutation(len(texts))[:DOCUMENTS]:
            print(json.dumps({"text": texts[row], "label": str(labels[row])}), file=file)
    return path


def _time_rounds(page: Any) -> dict[str, list[float]]:
    seconds = defaultdict(list)
    for number in range(ROUNDS):
        for action, act, done in _list_actions(number):
            taken = page.evaluate(_TIME % (act, done))
            if action:
                seconds[action].append(taken)
    for kind in ("workbook", "report"):
        act = f"await download(document.querySelector('[data-download={kind}]'))"
        seconds[f"Download the {kind}"].append(page.evaluate(_TIME % (act, "true")))
        if not (message := page.inner_text("#message")).startswith("Downloaded"):
            raise PureTopicsError(f"The {kind} was not downloaded: {message}")
    return seconds


def _list_actions(topic: int) -> Iterator[tuple[str, str, str]]:
    """Each has a name, what it does, and what shows that it is done. One with no name only prepares the next."""
    show_topic = f"location.hash = 'topic-{topic}'", f"current.id === 'topic-{topic}'"
    yield "Show a topic", *show_topic
    yield "Turn a page", "list.node.querySelector('[data-step=\"1\"]').click()", "true"
    yield "Filter by a column", "setFilters([{ column: 0, test: 'is', value: list.shown[0].cells[0] }])", "true"
    yield "", "setFilters([])", "true"
    search = "box.value = current.querySelector('.words bdi').textContent; search()"
    yield "Search for a word", search, "current.ariaBusy === 'false'"
    yield "", "byId('make').click(); dialogPicker.input.value += ' (new)'; dialogPicker.narrow(true)", "true"
    yield "Make a topic of what it finds", _CHOOSE, _SAVED
    yield "Undo that", "byId('undo').click()", _SAVED
    yield "", *show_topic
    similar = "current.id === 'document' && current.contains(list.node)"
    yield "Show a document and those like it", "list.node.querySelector('cite a').click()", similar
    yield "", "byId('move-one').click()", "true"
    yield "Move a document", _CHOOSE, _SAVED
    yield "Show the map", "location.hash = 'overview'", "current.id === 'overview'"
    yield "", *show_topic
    enter = "byId('new-name').dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' }))"
    rename = f"edit('rename'); byId('new-name').value = 'Name %s {topic}'; {enter}"
    yield "Rename: shown", rename % "a", "true"
    yield "", "", _SAVED
    yield "Rename: saved, and shown everywhere", rename % "b", _SAVED
    yield "Preview a split", "edit('split')", "!byId('split').disabled"
    yield "Accept it", "byId('split').click()", _SAVED
    yield "", "edit('merge')", "true"
    yield "Merge", _CHOOSE, _SAVED
    has_doubtful = "current.id === 'doubtful' && !current.querySelector('.columns').hidden"
    yield "Show the first doubtful document", "location.hash = 'doubtful'", has_doubtful
    yield "Answer, and see the next", "current.querySelector('[role=option]').click()", has_doubtful
    yield "", "", _SAVED
    yield "", "location.hash = 'coding'", "current.id === 'coding' && !byId('sampling').hidden"
    yield "Draw a sample of 200", "byId('sampling').requestSubmit()", _SAVED
    yield "Code one, and see the next", "current.querySelector('[role=option]').click()", "true"
    yield "", "", _SAVED
