"""Find the header among the rows of a CSV file or a sheet, and name the cells below it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.batching import BATCH_CHARACTERS
from puretopics.ingest.read.columns import count_words, is_requested, names_id, names_text
from puretopics.ingest.read.survey_header import name_votes, stacked_header
from puretopics.ingest.read.table import Record
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, counted, quoted

#: The line or row number, and the cells.
Row = tuple[int, list[str]]
_SAMPLE_ROWS = 100
_TITLE_ROWS = 20


def name_cells(
    source: str, rows: Iterable[Row], options: ReadOptions, notify: Notify, ragged: bool = False
) -> Iterator[Record]:
    """The rows below the header. `ragged` rows, as a sheet has them, may stop short or run on."""
    unit = "row" if ragged else "line"
    gaps: list[list[int]] = []
    rows = _without_empty(rows, gaps)
    sample = _take_sample(source, rows, options.header_row or 0)
    if not sample:
        return
    header, at, height = _header(source, sample, options, unit)
    body = sample[at + height :]
    if options.header_row is None and not height:
        notify(f"{source}: no header found, so the first {unit} is a document (see --header-row).")
    elif options.header_row is None and at:
        notify(f"{source}: the header is on {unit} {sample[at][0]}; what is above it is not read.")
    if height > 1:
        notify(f"{source}: the header takes {height} rows.")
    repeats = [cells for _, cells in sample[at : at + height]]
    width = _used_width(header)
    if ragged or width < len(header):
        used = max((_used_width(cells) for _, cells in body), default=0)
        width = max(width, used if ragged else min(used, len(header)))
    names = _column_names((header + [""] * width)[:width])

    for place, cells in chain(body, rows):
        if _is_empty(cells) and not (cells == [""] and width == 1 and not ragged):
            continue
        if cells in repeats and width > 1:
            notify(f"{source}, {unit} {place}: the header is repeated, and is not read as a document.")
            continue
        if ragged or len(names) < len(cells) <= len(header):  # A note may stand in a column that has no name.
            if _used_width(cells) > len(names):
                names = _column_names(names + [""] * (_used_width(cells) - len(names)))
            cells = cells + [""] * (len(names) - len(cells))
        elif len(cells) != width and (len(cells) < width or _used_width(cells) > len(names)):
            raise PureTopicsError(
                f"{source}, line {place}: {counted(len(cells), 'field')} where the header has {width}, in "
                f"the row that starts {quoted(cells[0])}. Put texts with a delimiter or a line break in "
                "double quotes, or check --delimiter and --header-row."
            )
        yield place, dict(zip(names, cells, strict=False))
    if skipped := [gap for gap in gaps if gap[0] > sample[at][0]]:
        total = counted(sum(length for _, length in skipped), "empty row")
        notify(f"{source}: {total} skipped, the first at {unit} {skipped[0][0]}.")


def _without_empty(rows: Iterable[Row], gaps: list[list[int]]) -> Iterator[Row]:
    """Add to `gaps` the place and length of each run of empty rows. Blank lines at the end are no rows."""
    start = length = 0
    has_cells = False
    for place, cells in rows:
        if cells != [""] and _is_empty(cells):
            start, length, has_cells = start if length else place, length + 1, has_cells or bool(cells)
            continue
        if length and len(gaps) > _SAMPLE_ROWS:
            gaps[-1][1] += length
        elif length:
            gaps.append([start, length])
        length, has_cells = 0, False
        yield place, cells
    if has_cells:
        gaps.append([start, length])


def _take_sample(source: str, rows: Iterator[Row], header_row: int) -> list[Row]:
    sample: list[Row] = []
    size = 0
    for place, cells in rows:
        if place < header_row or (_is_empty(cells) and not sample):
            continue
        if len(cells) > limits.TABLE_COLUMNS:
            raise PureTopicsError(
                f"{source} has more than the limit of {limits.TABLE_COLUMNS:,} columns. "
                "Check --delimiter, or remove the columns you do not need."
            )
        sample.append((place, cells))
        size += sum(map(len, cells))
        if len(sample) == _SAMPLE_ROWS or (size > BATCH_CHARACTERS and len(sample) > 2):
            break
    return sample


def _header(source: str, sample: list[Row], options: ReadOptions, unit: str) -> tuple[list[str], int, int]:
    """The names, the header's position in the sample, and the number of its rows, which is 0 if there is none."""
    rows = [cells for _, cells in sample]
    if options.header_row is None:
        for at in range(min(len(rows), _TITLE_ROWS)):
            if stacked := stacked_header(rows[at:]):
                return stacked[0], at, stacked[1]
            if 2 * _used_width(rows[at]) > max(map(_used_width, rows)):
                break  # Only a title may stand above it.
    found = _find_header(source, sample, options, unit)
    if found is None:
        return [""] * len(rows[0]), 0, 0
    names, height = stacked_header(rows[found:]) or (rows[found], 1)
    return names, found, height


def _find_header(source: str, sample: list[Row], options: ReadOptions, unit: str) -> int | None:
    """The header's position in the sample, or None if the table has no header."""
    if options.header_row == 0:
        return None
    if options.header_row is not None:
        if sample[0][0] != options.header_row:
            raise PureTopicsError(f"{source}, {unit} {options.header_row} is empty. Check --header-row.")
        return 0
    rows = [cells for _, cells in sample]
    filled = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
    usual = max(Counter(filled).items(), key=lambda item: (item[1], item[0]))[0]

    def is_title(at: int) -> bool:
        cells = rows[at]
        if cells[0].startswith("#") and len(cells[0]) > 1 and not any(map(is_known, cells[1:])):
            return usual > 1 or any(map(is_known, chain.from_iterable(rows[at + 1 : _TITLE_ROWS])))
        if filled[at] == 1 and (cells[0].strip() or not any(map(is_known, cells))):
            return usual > 1 and (bool(cells[0].strip()) or _used_width(cells) < usual)
        return filled[at] * 2 <= usual and not any(is_requested(cell, options) for cell in cells)

    def is_known(cell: str) -> bool:
        return len(cell) < 200 and (names_text(cell, options) or names_id(cell))

    candidates = [at for at in range(min(len(rows), _TITLE_ROWS)) if not is_title(at)] or [0]
    first = candidates[0]
    if any(is_requested(cell[:200], options) for cell in rows[first]):
        return first
    for at in candidates[1:6]:
        # Notes above the header may be as wide as the table.
        if any(is_requested(cell[:200], options) for cell in rows[at]) and not _is_data(rows, at):
            return at
    if (any(map(is_known, rows[first])) and not _recurs(rows, first)) or not _is_data(rows, first):
        return first
    if first:
        raise PureTopicsError(
            f"{source}: cannot tell the header, as {unit} {sample[0][0]} has fewer fields than {unit} "
            f"{sample[first][0]}. Give --header-row (0 for none), and put texts with a delimiter in quotes."
        )
    return None


def _is_data(rows: list[list[str]], at: int) -> bool:
    """Names are not sentences or numbers, and do not come again in their own column."""
    cells = [cell.strip() for cell in rows[at] if cell.strip()]
    if cells == [str(number) for number in range(len(cells))]:  # The default names of pandas.
        return False
    sentences = [cell for cell in cells if count_words(cell) > 4]
    if sentences:  # A survey's questions and statements are names too, which shows in the columns below them.
        strange, at_home = name_votes(rows[at], rows[at + 1 :])
        if strange > at_home or (at_home and not strange):
            return strange <= at_home
        if any("?" not in cell and not cell.endswith(":") for cell in sentences):
            return True
    return bool(cells and re.fullmatch(r"[-+]?[\d.,]+", cells[0])) or _recurs(rows, at)


def _recurs(rows: list[list[str]], at: int) -> bool:
    header = rows[at]
    below = (cells for cells in rows[at + 1 :] if cells != header)
    return any(name and name == cell for cells in below for name, cell in zip(header, cells, strict=False))


def _is_empty(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def _used_width(cells: list[str]) -> int:
    return next((at + 1 for at in reversed(range(len(cells))) if cells[at].strip()), 0)


def _column_names(header: list[str]) -> list[str]:
    return unique_names(cell.strip() or str(number) for number, cell in enumerate(header, 1))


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
