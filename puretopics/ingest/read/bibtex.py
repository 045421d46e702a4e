"""BibTeX and BibLaTeX. bibtexparser is handed one entry at a time, so that a file streams and keys may repeat."""

import logging
import re
from collections.abc import Iterator

import bibtexparser
from bibtexparser import model

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.latex import latex_text
from puretopics.ingest.read.references import year_of
from puretopics.ingest.read.table import Record
from puretopics.notices import quoted

# What it logs is either raised here, or harmless.
logging.getLogger("bibtexparser").addHandler(logging.NullHandler())

_START = re.compile(r"[\s\ufeff]*@\w+\s*[{(]")
#: An entry begins so even below one that was left open. Prose such as "@home (remote) workers" does not.
_SURE_START = re.compile(r"[\s\ufeff]*@\w+\s*\{[^\s,{}]*,\s*(?:$|[\w-]+\s*=)")
_COMMENTED_OUT = re.compile(r"\s*%+\s*(?:@|\}|\w+\s*=|$)")
_VERBATIM = ("url", "doi", "file", "eprint")


def read_bibtex(text: Text) -> Iterator[Record]:
    strings: dict[str, str] = {}
    has_blocks = False
    for line, source in _split_blocks(text):
        where = f"{text.name}, line {line}"
        for block in bibtexparser.parse_string(source, parse_stack=[]).blocks:
            block = getattr(block, "ignore_error_block", None) or block  # A field or key that comes twice.
            has_blocks = has_blocks or not isinstance(block, model.ImplicitComment)
            if isinstance(block, model.String):
                strings[block.key.lower()] = _resolve(where, block.value, strings)
            elif isinstance(block, model.Entry):
                yield line, _columns(where, block, strings)
            elif isinstance(block, model.ParsingFailedBlock):
                raise PureTopicsError(
                    f"{where}: the entry {quoted(source.strip())} is not valid BibTeX. "
                    "Check its braces and quotes, and the commas between its fields."
                )
    if not has_blocks and text.head.strip():
        raise PureTopicsError(
            f"{text.name} holds no BibTeX entry. Name its real format with ", Setting("input_format"), "."
        )


def _split_blocks(text: Text) -> Iterator[tuple[int, str]]:
    """The text from each "@" that begins a block up to the next, with the number of its line."""
    parts: list[str] = []
    start = 1
    size = 0
    depth = 0
    for number, line in enumerate(text.lines(), 1):
        if _COMMENTED_OUT.match(line):
            continue
        is_start = bool((_SURE_START if depth > 0 else _START).match(line))
        if is_start:
            yield start, "".join(parts)
            parts = []
            start = number
            size = depth = 0
        # bibtexparser too would begin a block at an "@" that begins a line of a value.
        is_inner_at = not is_start and line.lstrip().startswith("@")
        parts += [" " if is_inner_at and depth > 0 else "\n", line]
        if is_start or depth > 0:
            depth += line.count("{") - line.count("\\{") - line.count("}") + line.count("\\}")
        size += len(line)
        if size > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{text.name}, line {start}")
    yield start, "".join(parts)


def _columns(where: str, entry: model.Entry, strings: dict[str, str]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for field in entry.fields:
        name = field.key.lower()
        value = _resolve(where, field.value, strings)
        if name == "author":
            value = "; ".join(_split_outside(value, r"\sand\s"))
        if not fields.get(name):
            fields[name] = value if name in _VERBATIM else latex_text(value)
    fields.pop("id", None)
    record = {
        "id": entry.key,
        "title": fields.pop("title", ""),
        "abstract": fields.pop("abstract", ""),
        "authors": fields.pop("author", ""),
        "year": year_of(fields.pop("year", "") or fields.get("date", "")),
        "journal": fields.pop("journal", "") or fields.get("journaltitle") or fields.get("booktitle", ""),
        "type": entry.entry_type.lower(),
    }
    return record | fields


def _resolve(where: str, value: str, strings: dict[str, str]) -> str:
    """A value is texts in braces or quotes, numbers and the names of @string blocks, joined by #."""
    parts = _split_outside(value, "#")
    texts = [part[1:-1] if part[:1] in ("{", '"') else strings.get(part.lower(), part) for part in parts]
    if sum(map(len, texts)) > limits.EXPANSION * len(value):
        raise PureTopicsError(
            f"{where}: its @string names expand to more than {limits.EXPANSION} times their size. Write the value out."
        )
    return "".join(texts)


def _split_outside(value: str, separator: str) -> list[str]:
    """Split where a pattern matches outside braces and quotes: "A and {Barnes and Noble}" has two authors."""
    parts = []
    start = depth = 0
    in_quotes = False
    for mark in re.finditer(rf'\\.|[{{}}"]|({separator})', value):
        if mark[0] in "{}":
            depth += 1 if mark[0] == "{" else -1
        elif mark[0] == '"' and not depth:
            in_quotes = not in_quotes
        elif mark[1] and not depth and not in_quotes:
            parts.append(value[start : mark.start()].strip())
            start = mark.end()
    return [*parts, value[start:].strip()]
