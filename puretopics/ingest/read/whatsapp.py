"""WhatsApp's "Export chat", as Android and iOS write it in any locale."""

import re
from collections.abc import Iterator
from itertools import islice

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
_SPACES = {0x200E: "", 0x200F: "", 0xFEFF: "", 0xA0: " ", 0x202F: " "} | dict.fromkeys(
    [*range(0x202A, 0x202F), *range(0x2066, 0x206A)], ""
)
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


def _start(line: str) -> re.Match[str] | None:
    if not _OPENING.match(line):
        return None
    plain = line if line.isascii() else line.translate(_SPACES)
    return next(filter(None, (re.match(form, plain) for form in _STARTS)), None)


def is_whatsapp(head: str) -> bool:
    lines = list(islice(filter(str.strip, head[:20_000].split("\n")), 200))
    if not any(map(_start, lines[:3])):
        return False
    rests = [found["rest"] for found in map(_start, lines) if found]
    senders = [found[1] for found in map(_SENDER.fullmatch, rests) if found]
    is_chat = len(senders) >= max(2, len(rests) / 4) and (len(rests) * 2 > len(lines) or bool(_start(lines[0])))
    return is_chat and not any(map(_LOG_LEVEL.search, senders))


def read_whatsapp(text: Text, notify: Notify) -> Iterator[Record]:
    skipped = 0
    for number, start, lines in _messages(text):
        said = start and _SENDER.fullmatch(start["rest"].rstrip())
        if start and said and (words := _words(lines, is_android=not start[0].startswith("["))):
            date, time = (re.sub(r"\d", lambda digit: str(int(digit[0])), start[part]) for part in ("date", "time"))
            yield (
                number,
                {"text": words, "sender": said[1].lstrip("~ "), "date": date.replace(" ", ""), "time": time.strip()},
            )
        else:
            skipped += 1
    if skipped:
        notify(f"{text.name}: skipped {counted(skipped, 'message')} from the system or without text.")


def _words(lines: list[str], *, is_android: bool) -> str:
    """What the sender typed. iOS puts a left-to-right mark before all that it adds, in any language."""
    first = re.split(r":\s", lines[0] + " ", maxsplit=1)[-1]
    if not is_android:
        first, mark, _ = first.partition("\u200e")
        if mark and re.search(r"\.[a-z]{3,4} " + ("(?:• )?$" if lines[0].startswith("\u200e") else "• $"), first):
            first = ""  # The name of an attached file.
    whole = "\n".join(line.rstrip() for line in [first, *lines[1:]])
    return re.sub(_PLACEHOLDER, "", whole.translate(_SPACES)).strip()


def _messages(text: Text) -> Iterator[tuple[int, re.Match[str] | None, list[str]]]:
    """The first line's number, its parts, and all the lines. Lines above the first message have no parts."""
    start: re.Match[str] | None = None
    lines: list[str] = []
    first = size = 0
    for number, line in enumerate(text.lines(), 1):
        if found := _start(line):
            if any(map(str.strip, lines)):
                yield first, start, lines
            first, start, lines, size = number, found, [], 0
        lines.append(line)
        if (size := size + len(line) + 1) > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{text.name}, line {first}")
    if start is None and any(lines):
        raise PureTopicsError(f"{text.name} holds no WhatsApp message. Name its real format with --input-format.")
    if start:
        yield first, start, lines
