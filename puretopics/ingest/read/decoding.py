"""Bytes become text with "\\n" line ends. Every text format is read through here."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import code_pages, limits
from puretopics.ingest.read.streams import Bytes
from puretopics.notices import Notify, quoted

_ENCODING = Setting("encoding")
_PICKLE = "a Python pickle, which is never loaded. Save its content as CSV, JSON Lines or Parquet"
_SIGNATURES = {
    b"%PDF-": "a PDF file, where plain text is needed. Save its content as text",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file. Save it as .docx, .xlsx or .eml, with no password",
    b"!BDN": "an Outlook data file. Export its messages as mbox or .eml",
    b"PK\x03\x04": "a zip archive or an Office file, where plain text is needed. Save its content as text",
    b"{\\rtf": "an RTF file. Save it as .docx or text",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Decompress it first",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it and give the folder",
    **dict.fromkeys((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"), _PICKLE),
}
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(28, 32)])
_SURROGATE = re.compile("[\ud800-\udfff]")


class NotTextError(PureTopicsError):
    """A file of a kind that is not read. In a folder it is left out, with a notice."""


def without_surrogates(text: str) -> str:
    """Replace halves of surrogate pairs, which no encoding can write, with U+FFFD."""
    if text.isascii():
        return text
    try:
        text.encode()
    except UnicodeEncodeError:
        return _SURROGATE.sub("\ufffd", text)
    return text


class Text:
    """The text of one input, to be read once: as `chunks`, or by `lines()`."""

    def __init__(self, data: Bytes, encoding: str | None, notify: Notify, preferred: str | None = None) -> None:
        """Without an `encoding`, text that is not Unicode is read in the `preferred` one if it can be."""
        self.name = data.name
        chunks = _decode(data, encoding, preferred, notify)
        #: The beginning of the text, for telling formats apart. `chunks` begins with it too.
        self.head = (next(chunks, "") + next(chunks, "")).lstrip("\ufeff")
        self.chunks = chain([self.head], chunks)

    def line_blocks(self) -> Iterator[list[str]]:
        """The lines, without their ends, many at a time."""
        unfinished: list[str] = []
        size = done = 0
        for chunk in self.chunks:
            lines = chunk.split("\n")
            unfinished.append(lines[0])
            size += len(lines[0])
            if size > limits.DOCUMENT_CHARACTERS:
                raise limits.too_long(f"{self.name}, line {done + 1}")
            if len(lines) > 1:
                lines[0] = "".join(unfinished)
                unfinished = [lines.pop()]
                size = len(unfinished[0])
                done += len(lines)
                yield lines
        if size:
            yield ["".join(unfinished)]

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(self.line_blocks())


def _decode(data: Bytes, requested: str | None, preferred: str | None, notify: Notify) -> Iterator[str]:
    given, errors = parse_encoding(requested)
    encoding = _settled_encoding(data, given, notify)
    if encoding is None:
        refuse_binary(data)
    # Plain ASCII suits every code page, so the choice stays open until the first other byte.
    undecided = encoding is None
    encoding = encoding or "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line = 1
    chunks: Iterator[bytes] = filter(None, data.chunks)
    chunk: bytes | None = next(chunks, b"")
    while chunk is not None:
        following = next(chunks, None)
        try:
            text = decoder.decode(chunk, final=following is None)
        except UnicodeDecodeError as error:
            sample = error.object + (following or b"")
            guess = None
            if undecided and not code_pages.mostly_utf8(sample):
                guess = _if_it_decodes(sample, preferred) or code_pages.guess_code_page(sample)
            if guess is None:
                raise _undecodable(data.name, line, encoding, error) from error
            notify(Message(f"{data.name}: not UTF-8, so read as {guess}. If letters look wrong, give ", _ENCODING, "."))
            encoding = guess
            undecided = False
            decoder = codecs.getincrementaldecoder(guess)()
            chunk = error.object
            chunks = chain([following] if following else [], chunks)
            continue
        except UnicodeError as error:
            raise PureTopicsError(f"{data.name} is not {encoding} ({error}). Check ", _ENCODING, ".") from error
        undecided = undecided and text.isascii()
        if following is None:
            text = text.removesuffix("\x1a")  # The end-of-file mark of DOS.
        text = newlines.decode(text, final=following is None)
        line += text.count("\n")
        yield text
        chunk = following


def _if_it_decodes(sample: bytes, encoding: str | None) -> str | None:
    try:
        name = parse_encoding(encoding)[0]
        if name is None or name.startswith("utf"):
            return None
        codecs.getincrementaldecoder(name)().decode(sample)
    except (UnicodeError, PureTopicsError):
        return None
    return name


def _settled_encoding(data: Bytes, given: str | None, notify: Notify) -> str | None:
    """The encoding, if a mark, the user or the zero bytes of UTF-16 tell it."""
    if marked := code_pages.marked_encoding(data.head):
        return marked
    if given not in (None, "utf-16"):
        return given
    if found := code_pages.unmarked_utf16(data.head):
        notify(f"{data.name}: read as {found}.")
        return found
    return "utf-16-le" if given else None


def parse_encoding(requested: str | None) -> tuple[str | None, str]:
    """The codec's name, and how it is to treat errors: "UTF8:replace" gives ("utf-8", "replace")."""
    if requested is None:
        return None, "strict"
    name = requested.removesuffix(":replace")
    try:
        "a".encode(name)
    except (LookupError, ValueError) as error:
        raise PureTopicsError(
            _ENCODING, f" {quoted(requested)} is not known. Examples: utf-8, utf-16, cp1252, shift_jis."
        ) from error
    return codecs.lookup(name).name, "strict" if name == requested else "replace"


def refuse_binary(data: Bytes) -> None:
    sample = data.head[:8192]
    if sample[257:263] in (b"ustar\0", b"ustar "):
        raise NotTextError(f"{data.name} is a tar archive. Unpack it and give the folder.")
    for start, kind in _SIGNATURES.items():
        if sample.startswith(start):
            raise NotTextError(f"{data.name} is {kind}.")
    controls = len(sample) - len(sample.translate(None, _CONTROL_BYTES))
    if controls > max(8, len(sample) / 20):
        raise NotTextError(
            f"{data.name} is not text. Save its content as text, CSV, JSON Lines, .xlsx or Parquet; ",
            Message("if it is text already, give ", _ENCODING, "."),
        )


def _undecodable(name: str, line: int, encoding: str, error: UnicodeDecodeError) -> PureTopicsError:
    before = error.object[: error.start].decode(encoding, "replace")
    line += len(re.findall(r"\r\n?|\n", before))
    lenient = Setting("encoding", f"{encoding}:replace")
    return PureTopicsError(
        f"{name}, line {line}: byte 0x{error.object[error.start]:02x} is not valid {encoding}. ",
        Message("Name the file's encoding with ", _ENCODING, ", or read past damage with ", lenient, "."),
    )
