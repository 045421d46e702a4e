"""BibTeX and BibLaTeX. bibtexparser is handed one entry at a time, so that a file streams and keys may repeat."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import bibtexparser
from bibtexparser import model

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.references import year_of
from puretopics.ingest.read.table import Record
from puretopics.notices import quoted

# What they log is either raised here, or harmless.
for _library in ("bibtexparser", "pylatexenc"):
    logging.getLogger(_library).addHandler(logging.NullHandler())

_START = re.compile(r"[\s\ufeff]*@\w+\s*[{(]")
_MARK = re.compile(r'\\.|[{}"#]')
_VERBATIM = ("url", "doi", "file", "eprint")


def read_bibtex(text: Text) -> Iterator[Record]:
    strings: dict[str, str] = {}
    has_blocks = False
    for line, source in _blocks(text):
        where = f"{text.name}, line {line}"
        for block in bibtexparser.parse_string(source, parse_stack=[]).blocks:
            block = getattr(block, "ignore_error_block", None) or block  # A field or key that comes twice.
            has_blocks = has_blocks or not isinstance(block, model.ImplicitComment)
            if isinstance(block, model.String):
                strings[block.key.lower()] = _resolved(where, block.value, strings)
            elif isinstance(block, model.Entry):
                yield line, _columns(where, block, strings)
            elif isinstance(block, model.ParsingFailedBlock):
                raise PureTopicsError(
                    f"{where}: the entry {quoted(source.strip())} is not valid BibTeX. "
                    "Check its braces and quotes, and the commas between its fields."
                )
    if not has_blocks and text.head.strip():
        raise PureTopicsError(f"{text.name} holds no BibTeX entry. Name its real format with --input-format.")


def _blocks(text: Text) -> Iterator[tuple[int, str]]:
    lines: list[str] = []
    start, size = 1, 0
    for number, line in enumerate(text.lines(), 1):
        if _START.match(line):
            yield start, "\n".join(lines)
            lines, start, size = [], number, 0
        if not re.match(r"\s*%+\s*(?:@|\}|\w+\s*=|$)", line):  # An entry or field that is commented out.
            lines.append(line)
        if (size := size + len(line)) > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{text.name}, line {start}")
    yield start, "\n".join(lines)


def _columns(where: str, entry: Any, strings: dict[str, str]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for field in entry.fields:
        name, value = field.key.lower(), _resolved(where, field.value, strings)
        fields[name] = fields.get(name) or (value if name in _VERBATIM else _plain(value))
    fields.pop("id", None)
    record = {
        "id": entry.key,
        "title": fields.pop("title", ""),
        "abstract": fields.pop("abstract", ""),
        "authors": fields.pop("author", "").replace(" and ", "; "),
        "year": year_of(fields.pop("year", "") or fields.get("date", "")),
        "journal": fields.pop("journal", "") or fields.get("journaltitle") or fields.get("booktitle", ""),
    }
    return record | {"type": entry.entry_type.lower()} | fields


def _resolved(where: str, value: str, strings: dict[str, str]) -> str:
    """A value is texts in braces or quotes, numbers and the names of @string blocks, joined by #."""
    parts, start, depth, in_quotes = [], 0, 0, False
    for mark in _MARK.finditer(value):
        depth += (mark[0] == "{") - (mark[0] == "}")
        in_quotes ^= mark[0] == '"' and not depth
        if mark[0] == "#" and not depth and not in_quotes:
            parts.append(value[start : mark.start()].strip())
            start = mark.end()
    parts.append(value[start:].strip())
    texts = [part[1:-1] if part[:1] in ("{", '"') else strings.get(part.lower(), part) for part in parts]
    if sum(map(len, texts)) > limits.EXPANSION * len(value):
        raise PureTopicsError(
            f"{where}: its @string names expand to more than {limits.EXPANSION} times their size. Write the value out."
        )
    return "".join(texts)


def _plain(latex: str) -> str:
    """Accents as letters. Exports leave %, & and $ bare, so those are text."""
    text = latex.replace("{", "").replace("}", "")
    if "\\" in latex:
        escaped = re.sub(r"(?<!\\)([%&#])" if latex.count("$") % 2 == 0 else r"(?<!\\)([%&#$])", r"\\\1", latex)
        with suppress(Exception):  # pylatexenc fails in many ways on a command that lacks its arguments.
            text = _converter().latex_to_text(escaped)
    return " ".join(text.split())


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()
