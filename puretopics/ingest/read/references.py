"""References as tagged lines: RIS, Web of Science and PubMed's MEDLINE. They differ only in their tags.

rispy is not used: it reads a whole file at once, and drops a repeated abstract and a last record without its end.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.table import Record
from puretopics.notices import quoted


@dataclass(frozen=True)
class Dialect:
    name: str
    #: A line that begins a field: its `tag` and `value`. `loose` is a single space after the tag, as prose has too.
    line: re.Pattern[str]
    #: The tag that begins a record.
    first: str
    #: The tags that give each column, the best first. Other tags are columns under their own names.
    columns: Mapping[str, str]
    #: The tags whose further lines are further values, and not a longer one.
    lists: str = ""
    #: The other tags in use, apart from those with a digit. They tell a field from a line of an abstract.
    others: str = ""

    def tags_of(self, *columns: str) -> list[str]:
        return [tag for column in columns for tag in self.columns[column].split()]


RIS = Dialect(
    "RIS",
    re.compile(r"(?P<tag>[A-Z][A-Z0-9])(?:  |\t|(?P<loose> ))[-–](?:[ \t](?P<value>.*))?"),
    "TY",
    {
        "id": "ID",
        "title": "TI T1 CT BT",
        "abstract": "AB N2",
        "authors": "AU A1",
        "year": "PY Y1 DA",
        "journal": "JF T2 JO JA J2",
        "keywords": "KW",
        "doi": "DO",
        "type": "TY",
    },
    lists="KW AU",
    others="AD AN AV CA CN CP CY DB DP ED EP ET IS LA LB LK NV OP PB PM PP RI RN RP SE SN SP ST TA TT UR VL VO",
)
WEB_OF_SCIENCE = Dialect(
    "Web of Science",
    re.compile(r"(?P<tag>[A-Z][A-Z0-9])(?:(?:\t|(?P<loose> ))(?P<value>.*))?"),
    "PT",
    {
        "id": "UT",
        "title": "TI",
        "abstract": "AB",
        "authors": "AU",
        "year": "PY",
        "journal": "SO",
        "keywords": "DE",
        "doi": "DI",
        "type": "DT",
        "keywords_plus": "ID",
    },
    lists="AU AF CR C1",
    others="AE AF AR BA BD BE BF BN BP BS CA CC CL CR CT CY DA EA ED EI EM EP FT FU FX GA GP HC HO HP IS JI LA MA MC "
    "MH MI NR OA OI PA PD PG PI PM PN PU RI RP SC SE SI SN SP SU TA TC UR VL WC WE ZA ZB ZR ZS",
)
MEDLINE = Dialect(
    "MEDLINE",
    re.compile(r"(?=.{4}[-–])(?P<tag>[A-Z][A-Z0-9]{1,3}) *[-–](?: (?P<value>.*))?"),
    "PMID",
    {
        "id": "PMID",
        "title": "TI BTI",
        "abstract": "AB OAB",
        "authors": "AU",
        "year": "DP",
        "journal": "JT TA",
        "keywords": "OT",
        "mesh": "MH",
        "type": "PT",
    },
)
#: The end of a record, and of a file.
_ENDS = ("ER", "EF")
#: Web of Science begins a file with its own name and version.
_BANNER = ("FN", "VR")


def year_of(date: str) -> str:
    found = re.search(r"\d{4}", date)
    return found[0] if found else date


def read_tagged(text: Text, dialect: Dialect) -> Iterator[Record]:
    """What stands between records, such as a database's banner or a stray tag, is not part of any."""
    has_records = False
    for reference in _gather_references(text, dialect):
        if dialect.first in reference.fields or reference.has_text:
            has_records = True
            fields = {tag: "".join(parts) for tag, parts in reference.fields.items()}
            yield reference.start, _name_columns(fields, dialect)
    if not has_records and text.head.strip():
        raise PureTopicsError(
            f"{text.name} holds no {dialect.name} record: it begins {quoted(text.head.strip())}. "
            "Name its real format with ",
            Setting("input_format"),
            ".",
        )


@dataclass
class _Reference:
    """The fields of one record, as far as it is read."""

    dialect: Dialect
    #: The number of its first line, and whether that is `loose`.
    start: int
    is_loose: bool
    #: For each tag, its values and what separates them.
    fields: dict[str, list[str]] = field(default_factory=dict)
    last_tag: str = ""
    size: int = 0

    @property
    def has_text(self) -> bool:
        return not self.fields.keys().isdisjoint(self.dialect.tags_of("title", "abstract"))

    def add_field(self, tag: str, value: str) -> None:
        parts = self.fields.setdefault(tag, [])
        if parts:
            parts.append("\n" if tag in ("AB", "N2") else "; ")
        parts.append(value.strip())
        self.last_tag = tag

    def continue_field(self, line: str) -> None:
        separator = "; " if self.last_tag in self.dialect.lists.split() else " "
        self.fields[self.last_tag] += [separator, line.strip()]

    def is_prose(self, found: re.Match[str]) -> bool:
        """Whether a line of a title or abstract only looks like a field, as "UK - based firms" or "ER stress" do."""
        dialect = self.dialect
        if not _is_loose(found) or self.last_tag not in dialect.tags_of("title", "abstract"):
            return False
        tag = found["tag"]
        value = found["value"] or ""
        if tag in _ENDS:
            return bool(value)
        if tag == dialect.first:
            return " " in value.strip()
        is_column = tag in dialect.tags_of(*dialect.columns)
        if not self.is_loose:
            return not is_column or tag in self.fields
        return not (is_column or tag[1].isdigit() or tag in dialect.others.split())


def _is_loose(found: re.Match[str]) -> bool:
    return found.groupdict().get("loose") is not None


def _gather_references(text: Text, dialect: Dialect) -> Iterator[_Reference]:
    """A record may lack its first tag or its end."""
    reference: _Reference | None = None
    for number, line in enumerate(text.lines(), 1):
        line = line.lstrip("\ufeff").replace("\xa0", " ").rstrip()
        found = dialect.line.fullmatch(line)
        if found and not (reference and reference.is_prose(found)):
            tag = found["tag"]
            if reference and (tag == dialect.first or tag in _ENDS):
                yield reference
                reference = None
            if reference is None and tag not in _ENDS + _BANNER:
                reference = _Reference(dialect, number, _is_loose(found))
            if reference:
                reference.add_field(tag, found["value"] or "")
        elif reference and line:
            reference.continue_field(line)
        if reference:
            reference.size += len(line)
            if reference.size > limits.DOCUMENT_CHARACTERS:
                raise limits.too_long(f"{text.name}, line {reference.start}")
    if reference:
        yield reference


def _name_columns(fields: Mapping[str, str], dialect: Dialect) -> dict[str, str]:
    others = dict(fields)
    record = {}
    for column, tags in dialect.columns.items():
        tag = next(filter(others.get, tags.split()), None)
        record[column] = "" if tag is None else others.pop(tag)
    record["year"] = year_of(record["year"])
    others.pop("ID", None)  # It would be taken for the column "id".
    return record | others


def read_web_of_science(text: Text) -> Iterator[Record]:
    """Tagged lines, whose tags a tab may follow, or a table whose header is tags."""
    first = text.head.lstrip().partition("\n")[0]
    is_tagged = "\t" not in first or re.match(r"(?:FN|VR|PT)\t(?![A-Z][A-Z0-9]\b)", first)
    return read_tagged(text, WEB_OF_SCIENCE) if is_tagged else _read_tabs(text)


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
            tagged = {tag: value for tag, value in fields.items() if tag != "ID"}
            yield number, _name_columns(fields, WEB_OF_SCIENCE) | tagged
