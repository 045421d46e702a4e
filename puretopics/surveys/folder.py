"""The folder of a survey's results, and which of its models belongs to which question.

A model knows its columns, and an index beside the models adds their questions' wording. So a model is still found
after its file is renamed, and one that the user fitted and put there is found too.
"""

import json
import re
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from puretopics.advice import Caution
from puretopics.errors import PureTopicsError
from puretopics.model.file import load_model, save_model
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify
from puretopics.output.atomic import atomic_write

WORKBOOK = "codes.xlsx"
PAGE = "report.html"
INDEX = "models.json"
#: The folder in which a model goes when another takes its place.
_REPLACED = "replaced"
_LONGEST_STEM = 45
#: A question's short name, which starts the names of its model, its sheet and its columns of codes.
KEY = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,23}")


@dataclass(frozen=True)
class Entry:
    """A model, and the question that it was made for."""

    path: Path
    columns: tuple[str, ...]
    #: None for a model that the index does not know.
    key: str | None = None
    title: str | None = None


class Folder:
    def __init__(self, path: str, notify: Notify) -> None:
        self.path = Path(path)
        self._notify = notify
        if self.path.exists() and not self.path.is_dir():
            raise PureTopicsError(f"{path} is a file, but a survey's results take a folder. Give a folder's name.")
        #: Those that the index names come first.
        self.entries = self._find_models()

    def keep(self, model: Fitted | Path, entry: Entry) -> None:
        """Save a model, or copy its file. A different one that had its file is moved aside, and never overwritten."""
        fresh = entry.path.with_name(f".{entry.path.name}.new")
        if isinstance(model, Path):
            shutil.copyfile(model, fresh)
        else:
            save_model(model, fresh)
        if entry.path.exists() and entry.path.read_bytes() != fresh.read_bytes():
            self._set_aside(entry.path)
        fresh.replace(entry.path)
        self.record(entry)

    def record(self, entry: Entry) -> None:
        self.entries = [*(other for other in self.entries if other.path != entry.path), entry]
        known = sorted((one for one in self.entries if one.title is not None), key=lambda one: one.path)
        index = [
            {"key": one.key, "question": one.title, "columns": one.columns, "model": one.path.name} for one in known
        ]
        with atomic_write(self.path / INDEX) as file:
            file.write(json.dumps(index, ensure_ascii=False, indent=2) + "\n")

    def name_model(self, key: str, title: str) -> Path:
        """A file that is not taken, such as "open1-what-do-you-like.model"."""
        words = [] if title == key else re.findall(r"[^\W_]+", title.lower().replace("'", ""))
        stem = textwrap.wrap(" ".join([key, *words]), _LONGEST_STEM)[0].replace(" ", "-")
        return _find_free(self.path / f"{stem}{f'-{number}' if number > 1 else ''}.model" for number in count(1))

    def _set_aside(self, path: Path) -> None:
        shelf = self.path / _REPLACED
        shelf.mkdir(exist_ok=True)
        place = _find_free(shelf / f"{path.stem}-{number}.model" for number in count(1))
        path.replace(place)
        self._notify(Caution(f"Moved the earlier {path.name} to {place}."))

    def _find_models(self) -> list[Entry]:
        files = sorted(path for path in self.path.glob("*.model") if path.is_file() and path.name[0] != ".")
        indexed = self._read_index()
        entries = [entry for entry in indexed if entry.path in files]
        lost = [entry for entry in indexed if entry.path not in files]
        for stranger in self._open_strangers([path for path in files if all(path != one.path for one in entries)]):
            namesake = next((entry for entry in lost if entry.columns == stranger.columns), None)
            if namesake is None:
                entries.append(stranger)
            else:
                lost.remove(namesake)
                entries.append(replace(namesake, path=stranger.path))
        for entry in lost:
            self._notify(Caution(f"{entry.path} is gone, so its codes cannot be kept."))
        return entries

    def _open_strangers(self, paths: Sequence[Path]) -> Iterator[Entry]:
        for path in paths:
            try:
                model = load_model(path)
            except PureTopicsError as error:
                self._notify(Caution("Passed over a model. ", error.message))
                continue
            yield Entry(path, tuple(model.text_columns or model.detected_columns or ()))

    def _read_index(self) -> list[Entry]:
        path = self.path / INDEX
        if not path.exists():
            return []
        try:
            return [self._read_entry(item) for item in json.loads(path.read_text("utf-8-sig"))]
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise PureTopicsError(
                f"{path} is not a survey's list of models. Mend it, or move it away: "
                "the models are then matched to the questions by their columns."
            ) from error

    def _read_entry(self, item: dict) -> Entry:
        texts = [item["question"], item["model"], *item["columns"]]
        if not (KEY.fullmatch(item["key"]) and all(isinstance(text, str) for text in texts)):
            raise ValueError(item)
        return Entry(self.path / item["model"], tuple(item["columns"]), item["key"], item["question"])


def _find_free(paths: Iterable[Path]) -> Path:
    return next(path for path in paths if not path.exists())
