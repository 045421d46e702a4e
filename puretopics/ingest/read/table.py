"""The records of any table become documents: a text, an id and the other columns."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any

import orjson

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.batching import BATCH_CHARACTERS, Document, WholeRecord
from puretopics.ingest.read.column_names import find_id_column, match_column
from puretopics.ingest.read.decoding import without_surrogates
from puretopics.ingest.read.questions import is_survey
from puretopics.ingest.read.survey_columns import choose_in_survey, has_only_grid, tell_of_other_text
from puretopics.ingest.read.text_columns import detect_columns, requested_columns
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, counted, listed, quoted

#: The line or row on which a record starts, and its values by column.
Record = tuple[int, dict[str, Any]]
_SAMPLE_RECORDS = 200
#: So many are looked at for a column that may come late, or a question that few answered.
_MORE_RECORDS = 10_000
#: A larger float may have lost its last digits.
_EXACT_BELOW = 1e16
_NOT_TEXT = re.compile("[\0-\x08\x0e-\x1f\x7f\ufffd]")


class TypedNumber(float):
    """A number that prints as it was typed: 1.10, not 1.1."""

    def __init__(self, typed: str) -> None:
        self.typed = typed

    def __str__(self) -> str:
        return self.typed


class Table:
    """Records, to be read once, with their first few at hand for telling what the columns hold."""

    def __init__(self, source: str, records: Iterable[Record], options: ReadOptions, unit: str = "line") -> None:
        #: The wording of a survey's columns, where the file has it beside their names.
        self.labels: Mapping[str, str] = getattr(records, "labels", {})
        records = iter(records)
        sample = _take_sample(records, options)
        self.source = source
        self.options = options
        #: What the number of a record counts: a line, a row or an item.
        self.unit = unit
        self.sample = [record for _, record in sample]
        self.names = list(dict.fromkeys(name for record in self.sample for name in record))
        self.records = chain(sample, records)
        #: What `documents` found to hold the text. Positions are left out, as they mean nothing in another file.
        self.detected_columns: tuple[str, ...] = ()

    def documents(self, notify: Notify, usual: Sequence[str] = ()) -> Iterator[Document]:
        """One document for each record. Its id is "" if the table gives it none.

        `usual` are the text columns of a format that has its own, such as the subject and body of mail.
        """
        if not self.sample:
            return iter(())
        text_columns = requested_columns(self.source, self.names, self.labels, self.sample, self.options)
        # A title that was joined unasked is still a column, for the user to keep. So is the body, in their own table.
        kept: Sequence[str] = ()
        advice = None
        if not text_columns and usual:
            text_columns = list(usual)
            kept = usual[:-1]
        elif not text_columns:
            text_columns, advice = self._detect_columns()
            kept = text_columns if len(text_columns) > 1 else ()
            self.detected_columns = () if any(map(str.isdigit, text_columns)) else tuple(text_columns)
        id_column = find_id_column(self.source, self.names, self.options)
        if not self.options.text_columns and len(self.names) > 1 and text_columns != list(usual):
            noun = "columns" if len(text_columns) > 1 else "column"
            ids = f", ids from {quoted(id_column)}" if id_column else ""
            notify(f"{self.source}: text from {noun} {listed(text_columns)}{ids}.")
        if advice:
            notify(advice)
        return self._documents(text_columns, kept, id_column, notify)

    def _detect_columns(self) -> tuple[list[str], Message | None]:
        """The text columns, and what to say of any open questions. A model's columns were told of at its fit."""
        options = self.options
        detect = partial(detect_columns, self.source, self.names, self.sample, options)
        is_for_model = options.detected_columns != () or options.preferred_text_columns
        if is_for_model or len(self.names) == 1:
            return detect(), None
        first_rows = self._gather(self.sample)
        is_questionnaire = bool(self.labels) or is_survey(self.names, self.labels)
        if not (is_questionnaire or has_only_grid(first_rows, self.labels)):
            chosen = detect()
            return chosen, tell_of_other_text(self.source, chosen, first_rows, self.labels)
        ahead = _take_sample(self.records, self.options, _MORE_RECORDS)
        self.records = chain(ahead, self.records)
        return choose_in_survey(self.source, detect, self._gather([record for _, record in ahead]), self.labels)

    def _gather(self, records: Sequence[dict[str, Any]]) -> dict[str, list[str]]:
        """By column, but for the ids."""
        id_column = find_id_column(self.source, self.names, self.options)
        return {name: [_as_words(record.get(name)) for record in records] for name in self.names if name != id_column}

    def _documents(
        self, text_columns: list[str], kept: Sequence[str], id_column: str | None, notify: Notify
    ) -> Iterator[Document]:
        """The columns in `kept` give text and stay among the other columns too."""
        keep_all = self.options.keep_text_columns
        sources = tuple(text_columns)
        only = text_columns[0] if len(text_columns) == 1 and not keep_all else None
        empty = first_empty = 0
        for place, record in self.records:
            identifier = "" if id_column is None else _read_id(record, id_column)
            if only is not None and type(record.get(only)) is str:  # The quick way, for most tables.
                content = record.pop(only)
            else:
                present = list(filter(None, (match_column(name, record) for name in text_columns)))
                values = [record[name] if keep_all or name in kept else record.pop(name, None) for name in present]
                content = _join(values, f"{self.source}, {self.unit} {place}")
            if not content:
                empty += 1
                first_empty = first_empty or place
            if id_column is not None:
                record.pop(id_column, None)
            for name, value in record.items():
                if type(value) is not str:
                    record[name] = as_typed(value)
            yield identifier, content, WholeRecord(record, sources) if keep_all else record
        if empty:
            notify(
                f"{self.source}: {listed(text_columns)} is empty or absent in {counted(empty, 'document')}, "
                f"first in {self.unit} {first_empty}."
            )


def _as_words(value: Any) -> str:
    return " ".join(map(as_typed, value)) if isinstance(value, list) else as_typed(value)


def _read_id(record: dict[str, Any], id_column: str) -> str:
    identifier = record.get(id_column)
    if type(identifier) is not str:
        identifier = as_typed(record.get(match_column(id_column, record) or ""))
    return identifier.strip()


def _take_sample(records: Iterator[Record], options: ReadOptions, most: int = _SAMPLE_RECORDS) -> list[Record]:
    """The first records; more of them while a requested column has not appeared."""
    sample: list[Record] = []
    size = 0
    unseen = set(options.text_columns)
    for record in records:
        sample.append(record)
        size += 1 + sum(len(value) if isinstance(value, str | list) else 8 for value in record[1].values())
        unseen -= record[1].keys()
        if size > BATCH_CHARACTERS or len(sample) >= (_MORE_RECORDS if unseen else most):
            break
    return sample


def _join(values: list[Any], where: str) -> str | list[str]:
    """One text; or one list of tokens, if any of the values is such a list."""
    if not any(isinstance(value, list) for value in values):
        return "\n".join(filter(None, map(as_typed, values)))
    tokens: list[str] = []
    for value in values:
        if not isinstance(value, list):
            tokens += as_typed(value).split()
        elif all(isinstance(token, str) for token in value):
            tokens += value
        else:
            raise PureTopicsError(
                f"{where}: the text must be a string or a list of strings, not {quoted(value)}. ",
                Message("Choose another column with ", Setting("text_column"), "."),
            )
    return tokens


def as_typed(value: Any) -> str:
    """A value as the text that a person would see in its cell."""
    if isinstance(value, list):
        try:
            return orjson.dumps(value).decode()
        except TypeError:
            typed = json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=str, skipkeys=True)
            return without_surrogates(typed)
    if value is None or (isinstance(value, float) and value != value):
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, bytes):
        return value.hex() if is_binary(value) else value.decode("utf-8", "replace")
    return without_zero_fraction(value)


def without_zero_fraction(value: Any) -> str:
    """Like `str`, but "1" for 1.0, which is how a column of whole numbers is stored once it has a blank."""
    is_stored = isinstance(value, (float, Decimal)) and not isinstance(value, TypedNumber)
    if is_stored and math.isfinite(value) and abs(value) < _EXACT_BELOW and value == int(value):
        return str(int(value))
    return str(value)


def is_binary(value: bytes) -> bool:
    """Whether these bytes are a key or a picture, and not text with perhaps a stray byte."""
    text = value.decode("utf-8", "replace")[:1000]
    odd = len(_NOT_TEXT.findall(text))
    return odd > (len(text) / 5 if " " in text else 0)


def flatten(record: dict[Any, Any], where: str, prefix: str = "", depth: int = 1) -> dict[str, Any]:
    """A nested record as one level of columns, named like "user.name"."""
    if depth > limits.JSON_DEPTH:
        raise limits.too_deep(where)
    flat: dict[str, Any] = {}
    for key, value in record.items():
        name = prefix + without_surrogates(str(key))
        if isinstance(value, dict):
            flat.update(flatten(value, where, name + ".", depth + 1))
        else:
            flat[name] = _plain(value, where, depth)
    return flat


def _plain(value: Any, where: str, depth: int) -> Any:
    """A value in Python's own types, with text that can be encoded."""
    if depth > limits.JSON_DEPTH:
        raise limits.too_deep(where)
    if isinstance(value, str):
        return without_surrogates(str(value))
    if isinstance(value, dict):
        return {key: _plain(item, where, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, where, depth + 1) for item in value]
    if hasattr(value, "tolist"):  # A numpy array or scalar.
        return _plain(value.tolist(), where, depth + 1)
    return value
