"""From an input to a bench: by opening a model, or by asking which columns hold the text and fitting one."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count, islice
from pathlib import Path
from threading import Lock, Thread
from typing import Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import find_id_column, match_column, require_column
from puretopics.ingest.read.whole_table import read_whole_table
from puretopics.ingest.text.options import TextOptions
from puretopics.options import FitOptions, silent
from puretopics.pipeline.job import Job
from puretopics.workbench.bench import Bench
from puretopics.workbench.messages import Messages
from puretopics.workbench.scoring import Scoring
from puretopics.workbench.view import list_columns
from puretopics.workspace import Workspace

FAULT = "Something went wrong, and nothing was changed. This is a fault in puretopics: the terminal has the details."
_EXAMPLES = 3
_NO_SCORE = Scoring()
#: From this many texts in a page, its reader waits.
_HEAVY = 200_000


@dataclass(frozen=True)
class Columns:
    #: The first few values of each. There are none if the input is no table.
    examples: dict[str, list[str]] = field(default_factory=dict)
    #: Those that `fit` would read.
    evident: tuple[str, ...] = ()
    ids: str | None = None


class Opening:
    """`bench` is None until a model has been opened or fitted."""

    def __init__(self, job: Job, path: Path, messages: Messages, scoring: Scoring = _NO_SCORE) -> None:
        """The model is at `path`, or is to be saved there."""
        self.job = job
        self.path = path
        self.messages = messages
        #: What was last chosen in any tab. A new page begins with it, and a report has it.
        self.scoring = scoring
        self.bench: Bench | None = None
        self.columns = Columns()
        #: What was said while the input was read and the model made.
        self.notes: list[str] = []
        self._error: str | None = None
        self._working = Lock()

    @property
    def title(self) -> str:
        first, *others = (Path(file).absolute().name for file in self.job.files())
        return f"{first} and {len(others):,} more" if others else first

    def look_at_columns(self) -> None:
        """Raises any fault in the input that no choice of a column would mend."""
        job = replace(self.job, reading=replace(self.job.reading, embeddings=None), notify=silent)
        examples: dict[str, list[str]] = {}
        with suppress(PureTopicsError):
            table = read_whole_table(job.files()[0], job.reading, silent)
            examples = {name: list(islice(filter(None, cells), _EXAMPLES)) for name, cells in table.columns.items()}
        try:
            first = next(job.read(), None)
        except PureTopicsError:
            if not examples or job.reading.text_columns:
                raise
            first = None
        else:
            if first is None:
                raise PureTopicsError(f"There are no documents in {self.title}. Give a file that has some.")
        given = tuple(match_column(name, examples) or name for name in job.reading.text_columns)
        ids = find_id_column(self.title, list(examples), job.reading) if examples else None
        self.columns = Columns(examples, given or (first.detected_columns if first else ()), ids)
        self._match_scoring(list(examples) or list(first.metadata if first else ()))

    def find_free_path(self) -> Path:
        """A new model never takes the place of a file."""
        numbered = (self.path.with_stem(f"{self.path.stem}-{number}") for number in count(2))
        return next(path for path in numbered if not path.exists()) if self.path.exists() else self.path

    def open(self) -> None:
        workspace = Workspace.open(self.path, self.job)
        self._match_scoring(list_columns(workspace.units()))
        self._set_up(workspace, self.path)

    def fit(self, columns: list[str], id_column: str | None, options: FitOptions) -> None:
        """With the evident columns, the input is read just as `fit` reads it."""
        reading = self.job.reading
        if self.columns.examples and not columns:
            raise PureTopicsError("Tick the column that holds the text.")
        if columns and set(columns) != set(self.columns.evident):
            reading = replace(reading, text_columns=tuple(columns))
        if id_column not in (None, self.columns.ids):
            reading = replace(reading, id_column=id_column)
        job = replace(self.job, reading=reading)
        workspace = Workspace.fit(job, TextOptions(), options)
        path = self.find_free_path()
        workspace.save(path)
        job.notify(f"Saved the model in {path}.")
        self._set_up(workspace, path)

    def begin(self, work: Callable[[], None]) -> None:
        """Open or fit in the background, unless another tab has begun already."""
        if self.bench is not None or not self._working.acquire(blocking=False):
            return
        self._error = None
        self.messages.steps = []
        Thread(target=self._work, args=[work], daemon=True).start()

    def tell_progress(self) -> dict[str, Any]:
        return {
            "working": self._working.locked(),
            "ready": self.bench is not None,
            "error": self._error,
            "steps": self.messages.steps,
            "done": self.messages.done,
        }

    def _match_scoring(self, columns: list[str]) -> None:
        """The page offers the columns by their own spelling."""
        given = {setting: name for setting, name in self.scoring._asdict().items() if name is not None}
        found = {setting: require_column(self.title, name, columns, setting) for setting, name in given.items()}
        self.scoring = Scoring(**found)

    def _work(self, work: Callable[[], None]) -> None:
        try:
            work()
        except PureTopicsError as error:
            self._error = self.messages.word(error.message)
            self.messages.take_notices()
        except MemoryError:
            self._error = "Out of memory. Ask for fewer topics, or give fewer documents."
        except Exception:
            logging.getLogger("puretopics").exception("The workbench could not start.")
            self._error = FAULT
        finally:
            self._working.release()

    def _set_up(self, workspace: Workspace, path: Path) -> None:
        size = len(workspace.units())
        if size > _HEAVY:
            self.job.notify(f"The page holds all {size:,} texts, and will be slow. A sample of them would be quicker.")
        workspace.units().find_keys()  # Or else the first correction would wait for them.
        self.job.progress("Drawing the map")
        bench = Bench(workspace, path)
        self.notes = self.messages.take_notices()
        self.bench = bench
