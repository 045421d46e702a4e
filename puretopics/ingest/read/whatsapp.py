"""WhatsApp's "Export chat", as Android and iOS write it in any locale."""

import re
from collections.abc import Iterator
from itertools import islice

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.table import Record
from puretopics.notices import Notify, counted

_DATE = r"(?P<date>\d{1,4}[-./] ?\d{1,2}[-./] ?\d{1,4})\.?(?: г\.)?"
#: Around the digits stand words such as PM, p. m., à, klo, 下午 and "in the evening".
_TIME = r"(?P<time>[^\d\[\]]{0,12}?\d{1,2}[:.]\d\d%s[^\d\[\]:-]{0,18}?)"
_SECONDS = r"(?:[:.]\d\d)?"
_STARTS = (
    rf"{_DATE}[,،]? {_TIME % ''} [-–] (?P<rest>.*)",  # Android. With seconds it is a log file.
    rf"\[{_DATE}[,،]? {_TIME % _SECONDS}\] (?P<rest>.*)",  # iOS.
    rf"\[{_TIME % ''}, {_DATE}\] (?P<rest>.*)",  # Copied from the web client.
)
_OPENING = re.compile(r"\W{0,4}[\d\[]")
_INVISIBLE = (0x200E, 0x200F, 0xFEFF, *range(0x202A, 0x202F), *range(0x2066, 0x206A))
#: For str.translate: marks of direction go, and spaces that do not break become plain ones.
_PLAIN = dict.fromkeys(_INVISIBLE, "") | {0xA0: " ", 0x202F: " "}
_SENDER = re.compile(r'([^:"“„«]{1,60}?) ?:(?: (.*))?')
_LOG_LEVEL = re.compile(r"\b(?:INFO|DEBUG|WARN|WARNING|ERROR|TRACE|FATAL|CRITICAL|NOTICE)\b")
#: Android marks what it adds only by angle brackets, if at all.
_PLACEHOLDER = (
    r"(?im)<[^<>\n]{3,60}>$"
    r"|^[^\n]{1,100}\.\w{2,4} \((?:file attached|Datei angehängt|archivo adjunto|fichier joint|arquivo anexado|"
    r"file allegato|bestand bijgevoegd)\)$|^(?:IMG|VID|PTT|AUD|STK|DOC)-\d{8}-WA\d+\.\w+ \(.*\)$"
    r"|^(?:null|(?:image|video|audio|sticker|gif|document|contact card) omitted|missed (?:voice|video) call|"
    r"this message was deleted|you deleted this message|waiting for this message|live location shared|"
    r"location: http\S+|"
    r"diese nachricht wurde gelöscht|du hast diese nachricht gelöscht|se eliminó este mensaje|eliminaste este mensaje|"
    r"ce message a été supprimé|vous avez supprimé ce message|mensagem apagada|esta mensagem foi apagada|"
    r"questo messaggio è stato eliminato|dit bericht is verwijderd|данное сообщение удалено|"
    r"messages and calls are end-to-end encrypted.*)\.?$"
)


def _match_start(line: str) -> re.Match[str] | None:
    """The date, time and rest of a line that begins a message."""
    if not _OPENING.match(line):
        return None
    plain = line if line.isascii() else line.translate(_PLAIN)
    return next(filter(None, (re.match(form, plain) for form in _STARTS)), None)


def is_whatsapp(head: str) -> bool:
    lines = list(islice(filter(str.strip, head[:20_000].split("\n")), 200))
    if not any(map(_match_start, lines[:3])):
        return False
    rests = [found["rest"] for found in map(_match_start, lines) if found]
    senders = [found[1] for found in map(_SENDER.fullmatch, rests) if found]
    has_senders = len(senders) >= max(2, len(rests) / 4)
    is_dated = len(rests) * 2 > len(lines) or bool(_match_start(lines[0]))
    is_log = any(map(_LOG_LEVEL.search, senders))
    return has_senders and is_dated and not is_log


def read_whatsapp(text: Text, notify: Notify) -> Iterator[Record]:
    skipped = 0
    for number, start, lines in _split_messages(text):
        if start and (record := _columns(start, lines)):
            yield number, record
        else:
            skipped += 1
    if skipped:
        notify(f"{text.name}: skipped {counted(skipped, 'message')} from the system or without text.")


def _columns(start: re.Match[str], lines: list[str]) -> dict[str, str] | None:
    """None for a message that nobody typed."""
    said = _SENDER.fullmatch(start["rest"].rstrip())
    if said is None:
        return None
    words = _typed_words(lines, is_android=not start[0].startswith("["))
    if not words:
        return None
    return {
        "text": words,
        "sender": said[1].lstrip("~ "),
        "date": _ascii_digits(start["date"]).replace(" ", ""),
        "time": _ascii_digits(start["time"]).strip(),
    }


def _ascii_digits(text: str) -> str:
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def _typed_words(lines: list[str], *, is_android: bool) -> str:
    """What the sender typed. iOS puts a left-to-right mark before all that it adds, in any language."""
    first = re.split(r":\s", lines[0] + " ", maxsplit=1)[-1]
    if not is_android:
        first, mark, _ = first.partition("\u200e")
        file_ending = r"\.[a-z]{3,4} (?:• )?$" if lines[0].startswith("\u200e") else r"\.[a-z]{3,4} • $"
        if mark and re.search(file_ending, first):
            first = ""  # The name of an attached file.
    whole = "\n".join(line.rstrip() for line in [first, *lines[1:]])
    return re.sub(_PLACEHOLDER, "", whole.translate(_PLAIN)).strip()


def _split_messages(text: Text) -> Iterator[tuple[int, re.Match[str] | None, list[str]]]:
    """The first line's number, its parts, and all the lines. Lines above the first message have no parts."""
    start: re.Match[str] | None = None
    lines: list[str] = []
    first = size = 0
    for number, line in enumerate(text.lines(), 1):
        if found := _match_start(line):
            if any(map(str.strip, lines)):
                yield first, start, lines
            first = number
            start = found
            lines = []
            size = 0
        lines.append(line)
        size += len(line) + 1
        if size > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{text.name}, line {first}")
    if start:
        yield first, start, lines
    elif any(lines):
        raise PureTopicsError(
            f"{text.name} holds no WhatsApp message. Name its real format with ", Setting("input_format"), "."
        )
