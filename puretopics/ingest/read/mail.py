"""Mail: an mbox of many messages, or one message in a file. The mailbox module cannot read a stream."""

import codecs
import re
from collections.abc import Iterable, Iterator
from email import message_from_bytes
from email.errors import HeaderParseError
from email.header import Header, decode_header
from email.message import Message
from email.utils import parsedate_to_datetime

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import code_pages, limits
from puretopics.ingest.read.decoding import without_surrogates
from puretopics.ingest.read.mail_text import html_text, own_words, plain_subject
from puretopics.ingest.read.table import Record

#: A "From " line starts a message only if it has an address or a time, and a header follows. Prose may be unescaped.
_START = re.compile(
    rb"^From (?:[^\n]{0,200} \d\d?:\d\d[^\n]{0,20} \d{4}[^\n]{0,30}|\S+@\S+|-|MAILER-DAEMON) ?\r?\n(?=>?[!-9;-~]+:)",
    re.MULTILINE,
)
_LONGEST_START = 1000
#: Mail that names these code pages is written in their extensions.
_WIDER = {"iso8859-1": "cp1252", "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}


def read_mbox(name: str, chunks: Iterable[bytes], encoding: str | None) -> Iterator[Record]:
    for number, raw in enumerate(_split(name, chunks), 1):
        yield number, _fields(f"{name}, message {number}", re.sub(rb"(?m)^>(>*From )", rb"\1", raw), encoding)


def read_eml(name: str, chunks: Iterable[bytes], encoding: str | None) -> Iterator[Record]:
    raw = bytearray()
    for chunk in chunks:
        raw += chunk
        if len(raw) > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(name)
    yield 1, _fields(name, bytes(raw).lstrip(), encoding)


def _split(name: str, chunks: Iterable[bytes]) -> Iterator[bytes]:
    held, number = bytearray(), 0
    for chunk in chunks:
        searched, done = max(len(held) - _LONGEST_START, 0), 0
        held += chunk
        for start, end in [found.span() for found in _START.finditer(held, searched)]:
            if number or held[:start].strip():
                yield bytes(held[done:start])
            done, number = end, number + 1
        del held[:done]
        if len(held) > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{name}, message {max(number, 1)}")
    if held.strip():
        yield bytes(held)


def _fields(where: str, raw: bytes, encoding: str | None) -> dict[str, str]:
    try:
        message = message_from_bytes(raw)
        body = _body(message, encoding)
    except RecursionError as error:
        raise limits.too_deep(where) from error
    if not message.keys():
        raise PureTopicsError(f"{where} has no mail headers. If it is plain text, give --input-format document.")
    subject, sender, to, date, labels, identifier = (
        _header(message.get(name, ""), encoding or message.get_content_charset())
        for name in ("subject", "from", "to", "date", "x-gmail-labels", "message-id")
    )
    return {
        "subject": plain_subject(subject),
        "body": own_words(body, subject),
        "sender": _address(sender),
        "to": to,
        "date": _iso_date(date),
        "message_id": identifier.strip("<>"),
        **({"labels": labels} if labels else {}),
    }


def _address(sender: str) -> str:
    found = re.search(r"<([^<>]+)>$", sender) or re.match(r"(\S+@\S+) \(", sender)
    return found[1] if found else sender


def _iso_date(written: str) -> str:
    """By the sender's own clock."""
    try:
        return parsedate_to_datetime(written).isoformat(" ")
    except (ValueError, OverflowError):
        return written


def _header(value: str | Header, encoding: str | None) -> str:
    if isinstance(value, Header):  # It holds bytes beyond ASCII.
        value = "".join(_decoded(part, None, encoding) for part, _ in decode_header(value))

    def decoded(words: re.Match[str]) -> str:
        try:
            return "".join(_decoded(part, charset, encoding) for part, charset in decode_header(words[0]))
        except HeaderParseError:
            return words[0]

    word = r"=\?[\w.*:-]+\?[bBqQ]\?[ ->@-~]*\?="
    return " ".join(re.sub(rf"{word}(?:\s*{word})*", decoded, value, flags=re.ASCII).split())


def _body(part: Message, encoding: str | None) -> str:
    """The text that a mail program shows, without attachments."""
    kind = part.get_content_type()
    if part.is_multipart():
        inner = [child for child in part.get_payload() if isinstance(child, Message)]
        inner = [
            child for child in inner if child.get_content_disposition() != "attachment" and not child.get_filename()
        ]
        texts = [(child.get_content_type(), _body(child, encoding)) for child in inner]
        if kind != "multipart/alternative":
            return "\n".join(text for _, text in texts if text.strip())
        # The plain form is the better, unless it only says to open the other.
        plain = next((text for form, text in texts if form == "text/plain"), "")
        longest = max((text for _, text in texts), key=len, default="")
        is_stub = not plain.strip() or (len(plain) < 200 and re.search("(?i)html|browser", plain))
        return longest if is_stub else plain
    if transfer := part.get("content-transfer-encoding"):  # The email package misses "base64" before a space.
        part.replace_header("content-transfer-encoding", re.sub(r"[^\w-].*", "", str(transfer).strip(), flags=re.S))
    payload = part.get_payload(decode=True)
    if not isinstance(payload, bytes) or not (kind in ("text/plain", "text/html") or kind.startswith("multipart/")):
        return ""
    text = re.sub(r"\r\n?", "\n", _decoded(payload, part.get_content_charset(), encoding))
    if str(part.get_param("delsp")).lower() == "yes":
        text = text.replace(" \n", "")
    return html_text(text) if kind == "text/html" or re.match(r"(?i)\s*<(?:!doctype )?html", text) else text


def _decoded(data: bytes | str, declared: str | None, given: str | None) -> str:
    """Mail often names the wrong character set or none, and a byte in one message must not stop the rest."""
    if isinstance(data, str):
        return data
    for charset in (None if data.isascii() or b"\0" in data else "utf-8", declared, given, "ascii"):
        try:
            if charset:
                charset = codecs.lookup(charset.removesuffix(":replace")).name
                return without_surrogates(data.decode(_WIDER.get(charset, charset)))
        except (LookupError, ValueError):
            continue
    guess = None if code_pages.mostly_utf8(data) else code_pages.guess_code_page(data)
    return data.decode(guess or "utf-8", "replace")
