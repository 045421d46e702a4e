"""Tell the exports of other programs by their first lines, and name the reader and text columns of each."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from puretopics.advice import Caution, Message, Setting
from puretopics.ingest.read.decoding import NotTextError, Text
from puretopics.ingest.read.table import Record
from puretopics.ingest.read.whatsapp import is_whatsapp, read_whatsapp
from puretopics.notices import Notify, listed


@dataclass(frozen=True)
class Export:
    #: The columns that are a record's text.
    text_columns: tuple[str, ...]
    #: What the user is told about that.
    notice: str


_MAIL = Export(("subject", "body"), "Mail: a document is a subject and a body, without quoted replies or attachments.")
_REFERENCES = Export(("title", "abstract"), "References: a document is a title and an abstract.")
EXPORTS = {
    **dict.fromkeys(("mbox", "eml"), _MAIL),
    **dict.fromkeys(("ris", "bibtex", "wos", "pubmed"), _REFERENCES),
    "whatsapp": Export(("text",), "Chat: a document is one message."),
}
#: How much of a file is looked at.
_HEAD = 65_536
#: A database may put a banner, or the search that it ran, above its records.
_SIGNS = {
    "ris": r"(?:.*\n){0,100}?TY[ \t]{1,2}[-–][ \t]+\w+[ \t]*\n+[A-Z][A-Z0-9][ \t]{1,2}[-–]\s",
    "wos": r"FN[ \t].*\n+VR[ \t]\d|(?:.*\n){0,5}?PT[ \t][A-Z][ \t]*\n[A-Z][A-Z0-9][ \t]"
    r"|(?=PT\t)(?=.*\tTI\b)(?:[A-Z][A-Z0-9]\t){4}",
    "pubmed": r"PMID- *\d+ *\n|(?:<[?!][^>]*>\s*){0,5}<(?:Pubmed(?:Book)?Article|MedlineCitation)",
    "bibtex": r"(?:[^@\n].*\n|\n){0,6}?(?:%.*\n\s*)*+"
    r"@(?:(?i:string|preamble|comment)\s*\{|\w+\s*\{[^,\n]*,\s*[\w-]+\s*=)",
}
_HEADERS = re.compile(rb"(?:[!-9;-~]+:.*\n(?:[ \t].*\n)*)+")
#: The signs of records that no reader knows, and what to call them.
_UNREAD = {
    r"<\?xml\b(?![^>]*>\s*<(?i:!doctype html|html))": "XML, of which only PubMed's is read",
    r"BEGIN:V(?:CARD|CALENDAR)\b": "a vCard or iCalendar file",
    r"%0 .*\n%\w ": "EndNote's tagged format; EndNote can export RIS",
    r"RT [A-Z].*\n(?:SR|ID|A1|T1) ": "RefWorks' tagged format; RefWorks can export RIS",
    r"=LDR  ": "a file of MARC records",
}
#: What begins a field: a code such as "%T" or "AU", a name before a colon, or an XML tag.
_TAG = re.compile(
    r"(%\w|=?\d{3}|[A-Z][A-Z0-9]{1,3})(?: +-)?\s|([^\W\d][\w/ .()-]{0,30}?) ?[:=](?:\s|$)|\s*(<\w+)(?:>|\s)"
)


def mail_format(head: bytes) -> str | None:
    """From the bytes, since each message has an encoding of its own."""
    start = head[:_HEAD].removeprefix(b"\xef\xbb\xbf").lstrip().replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    envelope = re.match(rb"From \S.*\n", start)
    headers = _HEADERS.match(start, envelope.end() if envelope else 0)
    names = Counter(re.findall(rb"(?m)^([!-9;-~]+):", headers[0].lower() if headers else b""))
    if envelope:
        return "mbox" if names.keys() & {b"from", b"subject", b"date", b"received", b"return-path"} else None
    # Notes and memos begin with From, To and Subject too, but have none of the headers that programs add.
    is_mail = names[b"from"] == 1 and names.keys() & {b"message-id", b"received", b"mime-version", b"content-type"}
    return "eml" if is_mail else None


def export_format(head: str) -> str | None:
    """One of `EXPORTS` other than mail, if the text begins as it does."""
    start = head[:_HEAD].lstrip()
    found = next((form for form, sign in _SIGNS.items() if re.match(sign, start)), None)
    return found or ("whatsapp" if is_whatsapp(start) else None)


def read_export(text: Text, form: str, notify: Notify) -> Iterator[Record]:
    if form == "whatsapp":
        return read_whatsapp(text, notify)
    if form == "bibtex":
        from puretopics.ingest.read.bibtex import read_bibtex

        return read_bibtex(text)
    if form == "pubmed":
        from puretopics.ingest.read.pubmed import read_pubmed

        return read_pubmed(text)
    from puretopics.ingest.read.references import RIS, read_tagged, read_web_of_science

    return read_tagged(text, RIS) if form == "ris" else read_web_of_science(text)


def check_lines(text: Text, notify: Notify) -> None:
    """Before lines are taken for documents: refuse what are certainly the fields of records, and warn of the likely."""
    start = text.head[:_HEAD].lstrip()
    remedy = Message(
        "Convert it to CSV or JSON Lines, one record a row. If each line is a document, give ",
        Setting("input_format", "lines"),
        ".",
    )
    if kind := next((kind for sign, kind in _UNREAD.items() if re.match(sign, start)), None):
        raise NotTextError(f"{text.name} is {kind}. ", remedy)
    if tags := _field_tags(start):
        notify(
            Caution(
                f"{text.name}: each line is read as a document, but the lines look like the fields of records "
                f"({listed(tags, 4)}). ",
                remedy,
            )
        )


def _field_tags(start: str) -> list[str]:
    """The common tags, such as "Title" and "Author", if the lines look like the fields of records."""
    lines = list(islice(filter(str.strip, start.split("\n")), 300))
    tags = [found[found.lastindex or 0] for found in map(_TAG.match, lines) if found]
    common = [tag for tag, times in Counter(tags).items() if times >= 3]
    pairs = Counter(pairwise(tags))

    def has_fixed_successor(tag: str) -> bool:
        """Fields come in a fixed order, which speakers and labels do not."""
        enough = max(2, 0.8 * tags[:-1].count(tag))
        return any(pairs[tag, other] >= enough for other in common if other != tag)

    is_tagged = len(tags) * 4 >= len(lines)
    is_ordered = sum(map(has_fixed_successor, common)) >= 2
    is_dialogue = len(common) == 2 and len(tags) == len(lines) and "\n\n" not in start
    return common if is_tagged and is_ordered and not is_dialogue else []
