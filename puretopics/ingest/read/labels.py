"""The questions that a file keeps beside the names of its columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from puretopics.ingest.read.column_names import match_column
from puretopics.ingest.read.table import Record
from puretopics.ingest.records import ReadOptions


@dataclass(frozen=True)
class LabelledRecords:
    """Records, to be read once, with the label of each column that has one."""

    records: Iterator[Record]
    names: Sequence[str]
    labels: dict[str, str]

    def __iter__(self) -> Iterator[Record]:
        return self.records


def label_records(records: Iterator[Record], names: Sequence[str], labels: Iterable[str | None]) -> LabelledRecords:
    """`labels` are in the order of `names`. One that is blank, or only repeats the name, is none."""
    plain = (" ".join((label or "").split()) for label in labels)
    by_name = {name: label for name, label in zip(names, plain, strict=False) if label not in ("", name)}
    return LabelledRecords(records, names, by_name)


def resolve_labels(options: ReadOptions, records: Iterable[Record]) -> ReadOptions:
    """The options with a column's name wherever the text was asked for by its label."""
    if not isinstance(records, LabelledRecords):
        return options
    return replace(
        options,
        text_columns=_find_names(options.text_columns, records.names, records.labels),
        preferred_text_columns=_find_names(options.preferred_text_columns, records.names, records.labels),
    )


def _find_names(wanted: Sequence[str], names: Sequence[str], labels: Mapping[str, str]) -> tuple[str, ...]:
    """A name comes before a label. A label that several columns share stands for them all."""
    found: list[str] = []
    for column in wanted:
        label = None if match_column(column, names) else match_column(column, dict.fromkeys(labels.values()))
        found += [name for name in labels if labels[name] == label] or [column]
    return tuple(found)
