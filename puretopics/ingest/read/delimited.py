"""CSV and TSV, with any of the usual delimiters."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import islice

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.column_names import LONGEST_NAME, is_known, names_text
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.header import Row, name_cells
from puretopics.ingest.read.table import Record
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, quoted

#: Stands for the delimiter of a table with one column, whose texts may hold bare commas.
_NO_DELIMITER = "\uffff"


def read_delimited(text: Text, usual: str, options: ReadOptions, notify: Notify) -> Iterable[Record]:
    """`usual` is the delimiter that the file's name suggests."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.DOCUMENT_CHARACTERS))
    lines = _Lines(text)
    declared = re.match(r'"?sep=([^"\n])"?[,;\t]*\n', text.head, re.IGNORECASE)
    if declared:
        next(lines)
    if options.delimiter is not None:
        delimiter = _parse_delimiter(options.delimiter)
    else:
        delimiter = declared.group(1) if declared else _find_delimiter(text.head, usual, options)
    return name_cells(text.name, _rows(lines, delimiter), options, notify)


def _parse_delimiter(given: str) -> str:
    delimiter = "\t" if given.lower() in ("tab", "\\t") else given
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise PureTopicsError(
            Setting("delimiter"), f" must be one character, such as ';', or tab, not {quoted(given)}."
        )
    return delimiter


def _find_delimiter(head: str, usual: str, options: ReadOptions) -> str:
    """The delimiter that sets a known column name apart, or else gives rows of the most even length."""
    lines = re.findall(r".*\n|.+", head)
    lines = lines[max((options.header_row or 1) - 1, 0) :][:2000]

    def merits(delimiter: str) -> tuple[bool, float, bool]:
        parsed = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows = list(islice((cells for cells in parsed if any(cells)), 100))
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        named = any(
            all(len(cell) < LONGEST_NAME for cell in cells)
            and any(is_known(cell, options) for cell in cells)
            and (cells is rows[0] or widths[len(cells)] * 2 > len(rows))
            for cells in rows[:20]
            if len(cells) > 1
        )
        evenness = max(widths.values(), default=0) / max(len(rows), 1)
        return named, evenness, delimiter == usual

    scores = {delimiter: merits(delimiter) for delimiter in ",;\t|"}
    best = max(scores, key=scores.__getitem__)
    named, evenness, _ = scores[best]
    first = next((line for line in lines if line.strip()), "")
    if not named and best not in first and (evenness < 0.7 or names_text(first, options)):
        return _NO_DELIMITER
    return best


class _Lines:
    """Lines for the csv module, remembering those of the row in hand so that it can be read again."""

    def __init__(self, text: Text) -> None:
        self.name = text.name
        self._lines = text.lines()
        self._returned: deque[str] = deque()
        self.row: list[str] = []
        self.first_line = 1
        self._size = 0

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        line = self._returned.popleft() if self._returned else next(self._lines)
        self.row.append(line)
        self._size += len(line) + 1
        if self._size > limits.DOCUMENT_CHARACTERS:
            raise csv.Error("row limit")
        return line.lstrip("\ufeff") + "\n"

    def start_row(self) -> None:
        self.first_line += len(self.row)
        self.row = []
        self._size = 0

    def keep_first_line(self) -> str:
        """Make the row in hand end with its first line. The others are read again."""
        self._returned.extendleft(reversed(self.row[1:]))
        del self.row[1:]
        return self.row[0]


def _rows(lines: _Lines, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=delimiter != " ")
    while True:
        lines.start_row()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            cells = _repair(lines, delimiter, error)
        if cells == [""] and '"' not in lines.row[0]:
            cells = []  # Only "" is an empty text in a table of one column; a line of spaces is no row.
        yield lines.first_line, cells


def _repair(lines: _Lines, delimiter: str, error: csv.Error) -> list[str]:
    """Read a row that breaks the rules of quoting, where only one reading is possible."""
    row = "\n".join(lines.row)
    stop = re.escape(delimiter)
    cell = rf' *+"(?:[^"]|"")*+" *+|[^"{stop}\n]*+'
    if re.fullmatch(rf"(?:{cell})(?:{stop}(?:{cell}))*", row):  # Spaces after a closing quote.
        return [text.strip(" ") for text in next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))]
    if delimiter in ("\t", _NO_DELIMITER):  # These are often written with no quoting at all.
        return lines.keep_first_line().split(delimiter)
    where = f"{lines.name}, line {lines.first_line}"
    if "limit" in str(error):
        raise PureTopicsError(limits.too_long(where).message, " Or close a quotation mark left open.") from error
    raise PureTopicsError(
        f"{where}: a quotation mark is not closed, or text follows the closing one. "
        'Put the whole field in quotes, and double ("") those inside it.'
    ) from error
