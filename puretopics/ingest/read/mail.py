"""Mail: an mbox of many messages, or one message in a file. The mailbox module cannot read a stream."""

import codecs
import re
from collections.abc import Iterable, Iterator
from email import message_from_bytes
from email.errors import HeaderParseError
from email.header import Header, decode_header
from email.message import Message
from email.policy import Compat32
from email.utils import parsedate_to_datetime

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import code_pages, limits
from puretopics.ingest.read.decoding import without_surrogates
from puretopics.ingest.read.mail_html import html_text
from puretopics.ingest.read.mail_text import cut_replies, plain_subject, purpose_of
from puretopics.ingest.read.table import Record
from puretopics.notices import Notify, counted

#: A "From " line starts a message only if it has an address or a time, and a header follows. Prose may be unescaped.
_START = re.compile(
    rb"^From (?:[^\n]{0,200} \d\d?:\d\d[^\n]{0,20} \d{4}[^\n]{0,30}|\S+@\S+|-|MAILER-DAEMON) ?\r?\n(?=>?[!-9;-~]+:)",
    re.MULTILINE,
)
_LONGEST_START = 1000
#: Mail that names these code pages is written in their extensions.
_WIDER = {"iso8859-1": "cp1252", "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
_ENCODED_WORD = r"=\?[\w.*:-]+\?[bBqQ]\?[ ->@-~]*\?="
#: The email package takes quadratic time over a run of encoded words, and over the parameters of a header.
_ENCODED_WORDS = re.compile(rf"{_ENCODED_WORD}(?:\s*{_ENCODED_WORD}){{0,999}}", re.ASCII)
_LONGEST_PARAMETERS = 4000


class _Policy(Compat32):
    """Spares the email package the parameters that it cannot bear, since one message must not stop the rest."""

    def header_source_parse(self, sourcelines: list[str]) -> tuple[str, str]:
        name, value = super().header_source_parse(sourcelines)
        if name.lower() in ("content-type", "content-disposition"):
            value = value[:_LONGEST_PARAMETERS]
            if "*" in value and not _has_readable_parameters(value):
                value = value.replace("*", "")
        return name, value


def _has_readable_parameters(value: str) -> bool:
    """Those with a star, such as name*0*=utf-8''a, come in parts and encodings that may be wrong."""
    probe = Message()
    probe["content-type"] = probe["content-disposition"] = value
    try:
        probe.get_content_charset()
        probe.get_filename()
        probe.get_boundary()
    except (TypeError, ValueError):
        return False
    return True


def read_mail(name: str, chunks: Iterable[bytes], form: str, encoding: str | None, notify: Notify) -> Iterator[Record]:
    """`form` is "mbox" or "eml"."""
    messages = _split_mbox(name, chunks) if form == "mbox" else [_join_eml(name, chunks)]
    n_cut = 0
    for number, raw in enumerate(messages, 1):
        fields, is_cut = _read_message(f"{name}, message {number}" if form == "mbox" else name, raw, encoding)
        n_cut += is_cut
        yield number, fields
    if n_cut:
        notify(f"{name}: quoted replies were cut from {counted(n_cut, 'message')}.")


def _join_eml(name: str, chunks: Iterable[bytes]) -> bytes:
    raw = bytearray()
    for chunk in chunks:
        raw += chunk
        if len(raw) > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(name)
    return bytes(raw).lstrip()


def _split_mbox(name: str, chunks: Iterable[bytes]) -> Iterator[bytes]:
    held = bytearray()
    number = 0
    for chunk in chunks:
        searched = max(len(held) - _LONGEST_START, 0)
        held += chunk
        done = 0
        for start, end in [found.span() for found in _START.finditer(held, searched)]:
            if number or held[:start].strip():
                yield _unescape(held[done:start])
            done = end
            number += 1
        del held[:done]
        if len(held) > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{name}, message {max(number, 1)}")
    if held.strip():
        yield _unescape(held)


def _unescape(message: bytearray) -> bytes:
    """An mbox puts ">" before each "From " that begins a line of a message."""
    return re.sub(rb"(?m)^>(>*From )", rb"\1", bytes(message))


def _read_message(where: str, raw: bytes, encoding: str | None) -> tuple[dict[str, str], bool]:
    """Its columns, and whether a quoted reply was cut from its body."""
    try:
        message = message_from_bytes(raw, policy=_Policy())
        body = _shown_text(message, encoding)
    except RecursionError as error:
        raise limits.too_deep(where) from error
    if not message.keys():
        raise PureTopicsError(
            f"{where} has no mail headers. If it is plain text, give ", Setting("input_format", "document"), "."
        )
    charset = encoding or message.get_content_charset()

    def header(name: str) -> str:
        return _decode_header(message.get(name, ""), charset)

    subject = header("subject")
    is_in_thread = bool(message["in-reply-to"] or message["references"])
    body, is_cut = cut_replies(body, purpose_of(subject, is_in_thread=is_in_thread))
    fields = {
        "subject": plain_subject(subject),
        "body": body,
        "sender": _address(header("from")),
        "to": header("to"),
        "date": _iso_date(header("date")),
        "message_id": header("message-id").strip("<>"),
    }
    if labels := header("x-gmail-labels"):
        fields["labels"] = labels
    return fields, is_cut


def _address(sender: str) -> str:
    """That of "Ann <a@example.org>" or "a@example.org (Ann)"."""
    found = re.search(r"<([^<>]+)>$", sender) or re.match(r"([^\s@]+@\S+) \(", sender)
    return found[1] if found else sender


def _iso_date(written: str) -> str:
    """By the sender's own clock."""
    try:
        return parsedate_to_datetime(written).isoformat(" ")
    except (ValueError, OverflowError):
        return written


def _decode_header(value: str | Header, encoding: str | None) -> str:
    if isinstance(value, Header):  # It holds bytes beyond ASCII.
        value = "".join(_decode(part, None, encoding) for part, _ in decode_header(value))

    def decode_words(words: re.Match[str]) -> str:
        try:
            return "".join(_decode(part, charset, encoding) for part, charset in decode_header(words[0]))
        except HeaderParseError:
            return words[0]

    return " ".join(_ENCODED_WORDS.sub(decode_words, value).split())


def _shown_text(part: Message, encoding: str | None) -> str:
    """The text that a mail program shows, without attachments."""
    if not part.is_multipart():
        return _part_text(part, encoding)
    children = [child for child in part.get_payload() if isinstance(child, Message)]
    shown = [child for child in children if not _is_attachment(child, is_first=child is children[0])]
    texts = [(child.get_content_type(), _shown_text(child, encoding)) for child in shown]
    if part.get_content_type() != "multipart/alternative":
        return "\n".join(text for _, text in texts if text.strip())
    # The plain form is the better, unless it only says to open the other.
    plain = next((text for form, text in texts if form == "text/plain"), "")
    longest = max((text for _, text in texts), key=len, default="")
    is_stub = not plain.strip() or (len(plain) < 200 and re.search("(?i)html|browser", plain))
    return longest if is_stub else plain


def _is_attachment(part: Message, *, is_first: bool) -> bool:
    """Where a part does not say, a file name makes it one, unless it stands where the body does."""
    disposition = part.get_content_disposition()
    if disposition in ("attachment", "inline"):
        return disposition == "attachment"
    return not is_first and bool(part.get_filename())


def _part_text(part: Message, encoding: str | None) -> str:
    kind = part.get_content_type()
    if kind not in ("text/plain", "text/html") and not kind.startswith("multipart/"):  # Its boundary may be missing.
        return ""
    if transfer := part.get("content-transfer-encoding"):  # The email package misses "base64" before a space.
        part.replace_header("content-transfer-encoding", re.sub(r"[^\w-].*", "", str(transfer).strip(), flags=re.S))
    payload = part.get_payload(decode=True)
    if not isinstance(payload, bytes):
        return ""
    text = re.sub(r"\r\n?", "\n", _decode(payload, part.get_content_charset(), encoding))
    if str(part.get_param("delsp")).lower() == "yes":
        text = text.replace(" \n", "")
    is_html = kind == "text/html" or re.match(r"(?i)\s*<(?:!doctype )?html", text)
    return html_text(text) if is_html else text


def _decode(data: bytes | str, declared: str | None, given: str | None) -> str:
    """Mail often names the wrong character set or none, and a byte in one message must not stop the rest."""
    if isinstance(data, str):
        return data
    may_be_utf8 = not data.isascii() and b"\0" not in data
    for charset in filter(None, ("utf-8" if may_be_utf8 else None, declared, given, "ascii")):
        try:
            codec = codecs.lookup(charset.removesuffix(":replace")).name
            return without_surrogates(data.decode(_WIDER.get(codec, codec)))
        except (LookupError, ValueError):
            continue
    guess = None if code_pages.mostly_utf8(data) else code_pages.guess_code_page(data)
    return data.decode(guess or "utf-8", "replace")
