"""Tell a file's format from its name and, failing that, from its first lines."""

import re
from pathlib import PurePath

from puretopics.ingest.read.column_names import names_text
from puretopics.ingest.records import ReadOptions

BAG_FORMATS = ("uci", "mm", "ldac")
_COMPRESSED = (".gz", ".bz2", ".xz")
_SUFFIXES = {
    "lines": (".txt", ".text", ".cor"),
    "document": (".md", ".markdown", ".rst", ".html", ".htm", ".tex"),
    "csv": (".csv",),
    "tsv": (".tsv", ".tab"),
    "jsonl": (".jsonl", ".ndjson"),
    "json": (".json",),
    "excel": (".xlsx", ".xlsm"),
    "parquet": (".parquet", ".pq"),
    "spss": (".sav", ".zsav"),
    "stata": (".dta",),
    "uci": (".uci",),
    "mm": (".mm", ".mtx"),
    "ldac": (".ldac", ".lda-c", ".blei"),
    "mbox": (".mbox", ".mbx"),
    "eml": (".eml",),
    "ris": (".ris",),
    "bibtex": (".bib", ".bibtex"),
    "wos": (".ciw", ".isi"),
    "pubmed": (".nbib", ".medline"),
    "xml": (".xml",),
    "docx": (".docx", ".docm"),
    "pdf": (".pdf",),
    "subtitles": (".srt", ".vtt", ".sbv"),
}
_FORMAT_OF_SUFFIX = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes}
#: For a format, the others whose endings its files may have.
_ALSO_NAMED = {
    **dict.fromkeys(("mbox", "eml", "ris", "bibtex", "wos", "whatsapp", "subtitles"), ("lines",)),
    "transcript": ("lines", "document", "docx", "pdf"),
    "pubmed": ("lines", "xml"),
    "counts": ("csv", "tsv", "excel", "parquet", "spss", "stata"),
}
#: Qualtrics, SurveyMonkey, Google Forms, and rows of counts below their words.
_TABLE_EXPORT = re.compile(
    r""""?(?:Respondent ID|Timestamp|StartDate)"?[,;\t]\S|(?:.*\n){2}"\{""ImportId|"""
    r".*\n(?:[^,;\t\n]*+(?:[,;\t][\d.]++){4,}+\n){2}"
)
_MAILDIR = re.compile(r"(?:^|[/\\])(?:cur|new)[/\\]\d{9,}\.[^/\\]+$")


def suffix_of(name: str) -> str:
    """The ending that tells the format: ".csv" for "a.CSV.gz", and "" for "a" or "a.17"."""
    path = PurePath(name.lower())
    suffix = PurePath(path.stem).suffix if path.suffix in _COMPRESSED else path.suffix
    return "" if suffix[1:].isdigit() else suffix


def format_of_name(name: str) -> str | None:
    """One of `FORMATS`; or "xml", which only its content can tell from PubMed's."""
    return "eml" if _MAILDIR.search(name) else _FORMAT_OF_SUFFIX.get(suffix_of(name))


def may_hold(named: str | None, wanted: str) -> bool:
    """Whether a file in a folder, whose name suggests one format, is read when another is asked for."""
    return named in (None, wanted, *_ALSO_NAMED.get(wanted, ()))


def format_of_text(head: str, options: ReadOptions) -> str:
    """The format of text whose name says nothing certain, such as standard input or a .txt file."""
    if head[:14].lower() == "%%matrixmarket":
        return "mm"
    if re.match(r"(?: *\d+ *\n){3}\d+ \d+ [\d.]+ *(?:\n|$)", head):
        return "uci"
    if re.match(r"(?:0 *\n)*+\d+(?: \d+:[\d.e+-]++)++ *(?:\n|$)", head):
        return "ldac"
    start = head.lstrip()
    if re.match(r'\{ *".*\} *\n\{ *".*\} *\n', start):
        return "jsonl"
    if re.match(r'\{\s*"[^"\n]*"\s*:|\[\s*(?:\{\s*"|\[\s*"|"(?:[^"\\\n]|\\.)*+"\s*[,\]])', start):
        return "json"
    has_table_options = options.text_columns or options.id_column or options.delimiter or options.header_row is not None
    return "csv" if has_table_options or _begins_as_table(start, options) else "lines"


def _begins_as_table(start: str, options: ReadOptions) -> bool:
    first = start.partition("\n")[0]
    if re.fullmatch(r"sep=.", first) or _TABLE_EXPORT.match(start):
        return True
    for delimiter in "\t,;|":
        cells = [cell.strip('"') for cell in first.split(delimiter)]
        # A sentence has spaces after its commas; a header has none.
        is_terse = all(len(cell) <= 40 and cell.count(" ") <= 3 and cell[:1] != " " for cell in cells)
        if len(cells) > 1 and is_terse and any(names_text(cell, options) for cell in cells):
            return True
    return False
