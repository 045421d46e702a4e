"""A file of topics that the user knows: their names and keywords."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import fold
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.delimited import read_delimited
from puretopics.ingest.read.streams import open_bytes
from puretopics.ingest.read.word_lists import read_small_file
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, listed, quoted

#: The names of columns, folded. Those that hold the topics' names are in order of preference.
_NAME_COLUMNS = (
    re.compile(r"(?:topic|label|category|theme|class|code|group)?names?"),
    re.compile(r"(?:topic|label|theme|tema|thema|thème)s?|cat[eé]gor(?:y|ies?|[ií]a)|kategorie"),
)
_KEYWORD_COLUMN = re.compile(
    r"(?:(?:key|seed|search)?(?:word|term|phrase)s?|seeds?|synonyms?|"
    r"(?:stich|schlag|schlüssel)w[oö]rt(?:er?)?|motscl[eé]s|palabrasclave)\d*(?:\(.*)?"
)
#: A header above lines that are no table, such as "Topic: keywords".
_HEADING = re.compile(r'"?(topic|name|label)s?\W+(key ?word|word|term|seed)s?\d*(\W.*)?', re.IGNORECASE)
_TITLE_LINES = 20
_LONGEST_HEADER = 2000
_FORM = 'Write a line for each topic, as in "Refunds: refund, money back".'

#: A topic's name, which is empty if it is that of the row above, and cells that hold keywords.
_Row = tuple[str, list[str]]


@dataclass(frozen=True)
class _Header:
    line: int
    delimiter: str
    name_at: int


def read_known_topics(path: str, notify: Notify, encoding: str | None = None) -> dict[str, list[str]]:
    """A JSON object, a table with a header, or a line a topic: a name, a colon, tab, comma or semicolon, and keywords.

    Keywords may also follow on lines that start with "- ". A name that comes again adds keywords.
    """
    lines = read_small_file(path, encoding, notify, Setting("known_topics"))
    lines = ["" if re.match(r'\s*#|"?sep=."?[,;\t]*$', line) else line for line in lines]
    content = "\n".join(lines)
    if content.lstrip().startswith("{"):
        try:
            return json.loads(content.strip())
        except (ValueError, RecursionError) as error:
            raise PureTopicsError(f"{path} is not valid JSON ({error}). {_FORM}") from error
    header = _find_header(lines)
    if header is None:
        return _gather_topics(path, _split_lines(path, lines))
    try:
        rows = _read_table(path, content, header, notify)
    except PureTopicsError:
        # Rows of unequal length are no table, but can be read as lines if each begins with its name.
        if header.name_at:
            raise
        rows = list(_split_lines(path, lines[header.line :]))
    return _gather_topics(path, rows)


def _find_header(lines: list[str]) -> _Header | None:
    """The first line of several cells, if they name the columns. Only a title may stand above it."""
    for number, line in enumerate(lines[:_TITLE_LINES], 1):
        is_title = True
        for delimiter in ",;\t|":
            cells = next(csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True))
            name_at = _find_name_column(cells)
            if name_at is not None:
                return _Header(number, delimiter, name_at)
            is_title = is_title and sum(map(bool, cells)) < 2
        if not is_title:
            break
    return None


def _find_name_column(header: list[str]) -> int | None:
    """Its position, if this is a header. "Department,keywords" is one, and "Legal,terms" is a topic."""
    cells = list(map(fold, header))
    if not any(map(_KEYWORD_COLUMN.fullmatch, cells)):
        return None
    others = [at for at, cell in enumerate(cells) if cell and not _KEYWORD_COLUMN.fullmatch(cell)]
    for names in _NAME_COLUMNS:
        for at in others:
            if names.fullmatch(cells[at]):
                return at
    is_evident = len(others) == 1 and any(cell.startswith(("keyword", "seedword")) for cell in cells)
    is_topic = any(re.search(r"[:=\t]", cell) for cell in header)  # As in "SEO: ranking, keywords".
    return others[0] if is_evident and not is_topic else None


def _read_table(path: str, content: str, header: _Header, notify: Notify) -> list[_Row]:
    options = ReadOptions(delimiter=header.delimiter, header_row=header.line)
    with open_bytes(path, io.BytesIO(content.encode(errors="replace"))) as data:
        table = read_delimited(Text(data, "utf-8", notify), header.delimiter, options, notify)
        records = [record for _, record in table]
    if not records:
        return []
    columns = list(records[-1])
    name = columns[min(header.name_at, len(columns) - 1)]
    # A column without a name is called by its position, and holds further keywords if it follows the names.
    unnamed = list(filter(str.isdigit, columns[header.name_at + 1 :]))
    keywords = [column for column in columns if column != name and _holds_keywords(column)] + unnamed
    notify(f"{path}: topics from column {quoted(name)} of line {header.line}, keywords from {listed(keywords)}.")
    return [(record.get(name, ""), [record.get(column, "") for column in keywords]) for record in records]


def _holds_keywords(column: str) -> bool:
    """In a row that is known to be a header, "related terms" is sign enough."""
    return bool(_KEYWORD_COLUMN.fullmatch(fold(column)) or re.search(r"(?i)(?:word|term|phrase)s\b", column))


def _split_lines(path: str, lines: list[str]) -> Iterator[_Row]:
    """Each line may have a delimiter of its own."""
    lines = list(filter(None, map(str.strip, lines)))
    if lines and _HEADING.fullmatch(lines[0]):
        del lines[0]
    for line in lines:
        before_quotes = re.split(r'(?:^|[,;] ?)"', line, maxsplit=1)[0]
        if line.startswith("- "):
            yield "", [line[2:]]
        elif delimiter := re.search(r"[:\t=]", before_quotes):
            yield line[: delimiter.start()], [line[delimiter.end() :]]
        else:
            after_name = re.match(r'(?:"[^"]*"|[^,;]*)([;\t])', line)
            try:
                name, *cells = next(csv.reader([line], delimiter=after_name[1] if after_name else ","))
            except csv.Error as error:
                raise PureTopicsError(f"{path}: cannot read {quoted(line)} ({error}). {_FORM}") from error
            yield name, cells


def _gather_topics(path: str, rows: Iterable[_Row]) -> dict[str, list[str]]:
    topics: dict[str, list[str]] = {}
    name = ""
    for given, cells in rows:
        name = given.strip().strip(" \"'") or name
        words = (word.strip().strip(" \"'[]") for cell in cells for word in re.split(r"[,;\t\n，、]", cell))
        keywords = list(filter(None, words))
        if name:
            topics.setdefault(name, []).extend(keywords)
        elif keywords:
            raise PureTopicsError(f"In {path}, the keyword {quoted(keywords[0])} has no topic. {_FORM}")
    if not topics:
        raise PureTopicsError(f"{path} names no topic. {_FORM}")
    if bare := [name for name, words in topics.items() if not words]:
        raise PureTopicsError(f"In {path}, the topic {quoted(bare[0])} has no keywords. {_FORM}")
    return topics
