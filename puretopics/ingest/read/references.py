"""References as tagged lines: RIS, Web of Science and PubMed's MEDLINE. They differ only in their tags.

rispy is not used: it reads a whole file at once, and drops a repeated abstract and a last record without its end.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.table import Record
from puretopics.notices import quoted


@dataclass(frozen=True)
class Dialect:
    name: str
    #: A line that begins a field: the tag and the value.
    line: re.Pattern[str]
    #: The tag that begins a record.
    first: str
    #: The tags that give each column, the best first. Other tags are columns under their own names.
    columns: Mapping[str, str]
    #: The tags whose further lines are further values, and not a longer one.
    lists: str = ""


RIS = Dialect(
    "RIS",
    re.compile(r"([A-Z][A-Z0-9]) {1,2}[-–](?: (.*))?"),
    "TY",
    {
        **{"id": "ID", "title": "TI T1 CT", "abstract": "AB N2", "authors": "AU A1", "year": "PY Y1 DA"},
        **{"journal": "JF T2 JO JA J2", "keywords": "KW", "doi": "DO", "type": "TY"},
    },
    "KW AU",
)
WEB_OF_SCIENCE = Dialect(
    "Web of Science",
    re.compile(r"([A-Z][A-Z0-9])(?: (.*))?"),
    "PT",
    {
        **{"id": "UT", "title": "TI", "abstract": "AB", "authors": "AU", "year": "PY", "journal": "SO"},
        **{"keywords": "DE", "doi": "DI", "type": "DT", "keywords_plus": "ID"},
    },
    "AU AF CR C1",
)
MEDLINE = Dialect(
    "MEDLINE",
    re.compile(r"(?=.{4}[-–])([A-Z][A-Z0-9]{1,3}) *[-–](?: (.*))?"),
    "PMID",
    {
        **{"id": "PMID", "title": "TI BTI", "abstract": "AB OAB", "authors": "AU", "year": "DP"},
        **{"journal": "JT TA", "keywords": "OT", "mesh": "MH", "type": "PT"},
    },
)


def year_of(date: str) -> str:
    found = re.search(r"\d{4}", date)
    return found[0] if found else date


def read_tagged(text: Text, dialect: Dialect) -> Iterator[Record]:
    """What stands between records, such as a database's banner, is not part of any."""
    fields: dict[str, list[str]] | None = None
    start = size = 0
    tag = ""
    for number, line in enumerate(text.lines(), 1):
        line = line.lstrip("\ufeff").replace("\xa0", " ").rstrip()
        found = dialect.line.fullmatch(line)
        if found and found[1] in (dialect.first, "ER", "EF"):
            if fields is not None:
                yield start, _columns(fields, dialect)
            fields = None
        if found and fields is None and found[1] not in ("ER", "EF", "FN", "VR"):
            fields, start, size = {}, number, 0
        if fields is None or not line:
            continue
        if (size := size + len(line)) > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{text.name}, line {start}")
        if found:
            tag = found[1]
            values = fields.setdefault(tag, [])
            values += ["\n" if tag in ("AB", "N2") else "; "] * bool(values) + [(found[2] or "").strip()]
        else:
            fields[tag] += ["; " if tag in dialect.lists.split() else " ", line.strip()]
    if fields is not None:
        yield start, _columns(fields, dialect)
    if not start and text.head.strip():
        raise PureTopicsError(
            f"{text.name} holds no {dialect.name} record: it begins {quoted(text.head.strip())}. "
            "Name its real format with --input-format."
        )


def _columns(fields: dict[str, list[str]], dialect: Dialect) -> dict[str, str]:
    return _named({tag: "".join(parts) for tag, parts in fields.items()}, dialect)


def _named(fields: dict[str, str], dialect: Dialect) -> dict[str, str]:
    record = {}
    for column, tags in dialect.columns.items():
        tag = next((tag for tag in tags.split() if fields.get(tag)), None)
        record[column] = "" if tag is None else fields.pop(tag)
    fields.pop("ID", None)
    return record | {"year": year_of(record["year"])} | fields


def read_web_of_science(text: Text) -> Iterator[Record]:
    return _read_tabs(text) if "\t" in text.head.lstrip().partition("\n")[0] else read_tagged(text, WEB_OF_SCIENCE)


def _read_tabs(text: Text) -> Iterator[Record]:
    """The tab-delimited export quotes nothing. Its columns keep their tags as well, as they do in a spreadsheet."""
    tags: list[str] = []
    for number, line in enumerate(text.lines(), 1):
        cells = line.lstrip("\ufeff").rstrip().split("\t")
        if cells in (tags, [""]):
            continue
        if not tags:
            tags = cells
        elif len(cells) > len(tags):
            raise PureTopicsError(
                f"{text.name}, line {number}: {len(cells)} fields where the header has {len(tags)}. "
                "Remove the tab from its text, or export the records as plain text."
            )
        else:
            fields = dict(zip(tags, cells + [""] * len(tags), strict=False))
            yield number, _named(dict(fields), WEB_OF_SCIENCE) | {tag: fields[tag] for tag in tags if tag != "ID"}
