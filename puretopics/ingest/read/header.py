"""Find the header among the rows of a CSV file or a sheet, and name the cells below it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.batching import BATCH_CHARACTERS
from puretopics.ingest.read.column_names import LONGEST_NAME, is_known, is_requested, is_sentence
from puretopics.ingest.read.labels import label_records
from puretopics.ingest.read.survey_header import count_filled, name_votes, stacked_header
from puretopics.ingest.read.table import Record
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, counted, quoted

#: The line or row number, and the cells.
Row = tuple[int, list[str]]
_SAMPLE_ROWS = 100
_TITLE_ROWS = 20
#: A row is the header if it is a stranger in so many times as many columns as it is at home in.
_OUTVOTED = 10
_HEADER_ROW = Setting("header_row")


@dataclass(frozen=True)
class _Header:
    cells: list[str]
    #: Its position in the sample, and the number of its rows, which is 0 if the table has no header.
    at: int
    height: int
    #: The questions, if they have a row of their own below the names.
    labels: Sequence[str] = ()


def name_cells(
    source: str, rows: Iterable[Row], options: ReadOptions, notify: Notify, ragged: bool = False
) -> Iterable[Record]:
    """The rows below the header. `ragged` rows, as a sheet has them, may stop short or run on."""
    unit = "row" if ragged else "line"
    gaps: Counter[int] = Counter()
    rows = _without_empty(rows, gaps)
    sample = _take_sample(source, rows, options.header_row or 0)
    if not sample:
        return ()
    header = _read_header(source, sample, options, unit)
    header_place = sample[header.at][0]
    if options.header_row is None and not header.height:
        notify(Message(f"{source}: no header found, so the first {unit} is a document (see ", _HEADER_ROW, ")."))
    elif options.header_row is None and header.at:
        notify(f"{source}: the header is on {unit} {header_place}; what is above it is not read.")
    if header.height > 1:
        notify(f"{source}: the header takes {header.height} rows.")

    def records() -> Iterator[Record]:
        yield from _records(source, header, sample, rows, notify, ragged)
        if skipped := {place: length for place, length in gaps.items() if place > header_place}:
            total = counted(sum(skipped.values()), "empty row")
            notify(f"{source}: {total} skipped, the first at {unit} {min(skipped)}.")

    return label_records(records(), _column_names(header.cells, len(header.cells)), header.labels)


def _records(
    source: str, header: _Header, sample: list[Row], rest: Iterator[Row], notify: Notify, ragged: bool
) -> Iterator[Record]:
    unit = "row" if ragged else "line"
    header_rows = [cells for _, cells in sample[header.at : header.at + header.height]]
    body = sample[header.at + header.height :]
    width = _table_width(header.cells, body, ragged)
    names = _column_names(header.cells, width)
    for place, cells in chain(body, rest):
        if cells == [""] and (width != 1 or ragged):  # Only in a file of one column is this an empty text.
            continue
        if cells in header_rows and width > 1:
            notify(f"{source}, {unit} {place}: the header is repeated, and is not read as a document.")
            continue
        if ragged or len(names) < len(cells) <= len(header.cells):  # A note may stand in a column that has no name.
            if _used_width(cells) > len(names):
                names = _column_names(names, _used_width(cells))
            cells = cells + [""] * (len(names) - len(cells))
        elif len(cells) != width and (len(cells) < width or _used_width(cells) > len(names)):
            raise PureTopicsError(
                f"{source}, line {place}: {counted(len(cells), 'field')} where the header has {width}, in "
                f"the row that starts {quoted(cells[0])}. Put texts with a delimiter or a line break in ",
                Message("double quotes, or check ", Setting("delimiter"), " and ", _HEADER_ROW, "."),
            )
        yield place, dict(zip(names, cells, strict=False))


def _table_width(header: list[str], body: list[Row], ragged: bool) -> int:
    """The columns up to the last that has a name or a value. Only ragged rows may run on past the header."""
    used = max((_used_width(cells) for _, cells in body), default=0)
    return max(_used_width(header), used if ragged else min(used, len(header)))


def _without_empty(rows: Iterable[Row], gaps: Counter[int]) -> Iterator[Row]:
    """Count in `gaps` each run of empty rows, under the place where it starts. Blank lines at the end are no rows."""
    start = length = 0
    has_cells = False
    for place, cells in rows:
        if cells != [""] and _is_empty(cells):
            if not length and len(gaps) <= _SAMPLE_ROWS:  # Later runs are added to the last, to bound the memory.
                start = place
            length += 1
            has_cells = has_cells or bool(cells)
            continue
        if length:
            gaps[start] += length
            length = 0
            has_cells = False
        yield place, cells
    if has_cells:
        gaps[start] += length


def _take_sample(source: str, rows: Iterator[Row], header_row: int) -> list[Row]:
    sample: list[Row] = []
    size = 0
    for place, cells in rows:
        if place < header_row or (_is_empty(cells) and not sample):
            continue
        if len(cells) > limits.TABLE_COLUMNS:
            raise PureTopicsError(
                f"{source} has more than the limit of {limits.TABLE_COLUMNS:,} columns. Check ",
                Setting("delimiter"),
                ", or remove the columns you do not need.",
            )
        sample.append((place, cells))
        size += sum(map(len, cells))
        if len(sample) == _SAMPLE_ROWS or (size > BATCH_CHARACTERS and len(sample) > 2):
            break
    return sample


def _read_header(source: str, sample: list[Row], options: ReadOptions, unit: str) -> _Header:
    rows = [cells for _, cells in sample]
    if options.header_row == 0:
        at = None
    elif options.header_row is not None:
        if sample[0][0] != options.header_row:
            raise PureTopicsError(f"{source}, {unit} {options.header_row} is empty. Check ", _HEADER_ROW, ".")
        at = 0
    elif (at := _find_stacked_header(rows)) is None:
        at = _find_header(source, sample, options, unit)
    if at is None:
        return _Header([""] * len(rows[0]), at=0, height=0)
    cells, height, labels = stacked_header(rows[at:]) or (rows[at], 1, [])
    return _Header(cells, at, height, labels)


def _find_stacked_header(rows: list[list[str]]) -> int | None:
    """The position of a header of several rows. Only a title, of at most half the table's width, may be above it."""
    widest = max(map(_used_width, rows))
    for at, cells in enumerate(rows[:_TITLE_ROWS]):
        if stacked_header(rows[at:]):
            return at
        if 2 * _used_width(cells) > widest:
            break
    return None


def _find_header(source: str, sample: list[Row], options: ReadOptions, unit: str) -> int | None:
    """The position of a header of one row, or None if the table has none."""
    rows = [cells for _, cells in sample]
    widths = Counter(map(count_filled, rows))
    usual = max(widths, key=lambda width: (widths[width], width))
    top = rows[:_TITLE_ROWS]
    first, *later = [at for at in range(len(top)) if not _is_title(top[at:], usual, options)] or [0]
    if _has_requested_name(rows[first], options):
        return first
    for at in later[:5]:  # Notes above the header may be as wide as the table.
        if _has_requested_name(rows[at], options) and not _is_data(rows, at):
            return at
    if (_has_known_name(rows[first], options) and not _recurs(rows, first)) or not _is_data(rows, first):
        return first
    if first:
        raise PureTopicsError(
            f"{source}: cannot tell the header, as {unit} {sample[0][0]} has fewer fields than {unit} "
            f"{sample[first][0]}. Give ",
            _HEADER_ROW,
            " (0 for none), and put texts with a delimiter in quotes.",
        )
    return None


def _is_title(rows: list[list[str]], usual: int, options: ReadOptions) -> bool:
    """Whether the first of these rows is a title or a comment, in a table whose rows fill `usual` cells."""
    cells, *below = rows
    is_comment = cells[0].startswith("#") and len(cells[0]) > 1 and not _has_known_name(cells[1:], options)
    if is_comment:
        return usual > 1 or _has_known_name(chain.from_iterable(below), options)
    filled = count_filled(cells)
    if filled == 1 and cells[0].strip():
        return usual > 1
    if filled == 1 and not _has_known_name(cells, options):
        return usual > 1 and _used_width(cells) < usual
    return 2 * filled <= usual and not any(is_requested(cell, options) for cell in cells)


def _has_requested_name(cells: list[str], options: ReadOptions) -> bool:
    return any(is_requested(cell[:LONGEST_NAME], options) for cell in cells)


def _has_known_name(cells: Iterable[str], options: ReadOptions) -> bool:
    return any(is_known(cell, options) for cell in cells)


def _is_data(rows: list[list[str]], at: int) -> bool:
    """Names are not sentences or numbers, and do not come again in their own column."""
    cells = [cell.strip() for cell in rows[at] if cell.strip()]
    if cells == [str(number) for number in range(len(cells))]:  # The default names of pandas.
        return False
    sentences = [cell for cell in cells if is_sentence(cell)]
    if sentences:  # A survey's questions and statements are names too, which shows in the columns below them.
        strange, at_home = name_votes(rows[at], rows[at + 1 :])
        if strange > at_home:
            return False
        if at_home and not strange:
            return True
        if any("?" not in cell and not cell.endswith(":") for cell in sentences):
            return True
    if cells and re.fullmatch(r"[-+]?[\d.,]+", cells[0]):
        return True
    if not _recurs(rows, at):
        return False
    # Among a survey's many columns, one may have its own name as a value.
    strange, at_home = name_votes(rows[at], rows[at + 1 :])
    return not at_home or strange < _OUTVOTED * at_home


def _recurs(rows: list[list[str]], at: int) -> bool:
    """Whether a cell of this row comes again in its own column, other than in a copy of the whole row."""
    header = rows[at]
    below = (cells for cells in rows[at + 1 :] if cells != header)
    return any(name and name == cell for cells in below for name, cell in zip(header, cells, strict=False))


def _is_empty(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def _used_width(cells: list[str]) -> int:
    """The cells up to the last that is not blank."""
    return next((at + 1 for at in reversed(range(len(cells))) if cells[at].strip()), 0)


def _column_names(header: list[str], width: int) -> list[str]:
    """So many names. A column that has none is named by its position from 1."""
    cells = (header + [""] * width)[:width]
    return unique_names(cell.strip() or str(number) for number, cell in enumerate(cells, 1))


def unique_names(names: Iterable[str]) -> list[str]:
    """A name that comes again becomes "name (2)"."""
    unique: dict[str, None] = {}
    uses: Counter[str] = Counter()
    for name in names:
        candidate = name
        while candidate in unique:
            uses[name] += 1
            candidate = f"{name} ({uses[name] + 1})"
        unique[candidate] = None
    return list(unique)
