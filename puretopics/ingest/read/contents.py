"""Hand an opened file to the reader of its format, and give its documents their ids."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, islice

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.batching import Document
from puretopics.ingest.read.chats import chat_messages
from puretopics.ingest.read.code_pages import marked_encoding, unmarked_utf16
from puretopics.ingest.read.conversations.log_files import read_log_file
from puretopics.ingest.read.conversations.logs import with_conversations
from puretopics.ingest.read.conversations.speakers import warn_of_no_speakers
from puretopics.ingest.read.conversations.text_files import SPEECH_FORMATS, read_speech, speech_format
from puretopics.ingest.read.count_table import count_batches, holds_counts
from puretopics.ingest.read.decoding import NotTextError, Text, parse_encoding
from puretopics.ingest.read.delimited import read_delimited
from puretopics.ingest.read.exports import EXPORTS, check_lines, export_format, mail_format, read_export
from puretopics.ingest.read.few_notices import FewNotices
from puretopics.ingest.read.formats import BAG_FORMATS, format_of_name, format_of_text, suffix_of
from puretopics.ingest.read.input_files import InputFile, member_label
from puretopics.ingest.read.json_file import read_json
from puretopics.ingest.read.json_lines import has_one_value_a_line, read_json_lines
from puretopics.ingest.read.labels import resolve_labels
from puretopics.ingest.read.plain_text import read_lines, read_whole
from puretopics.ingest.read.streams import Bytes
from puretopics.ingest.read.table import Record, Table
from puretopics.ingest.read.word_lists import companion_vocabularies, read_vocabulary
from puretopics.ingest.records import Batch, ReadOptions

#: What one file gives: documents, or the rows of a count matrix in pieces.
Content = Iterator[Document] | Iterator[Batch]


class Contents:
    """The state that the files of one reading share."""

    def __init__(self, options: ReadOptions, notify: FewNotices) -> None:
        self.options = options
        self.notify = notify
        #: The text columns of the first table in which they had to be found.
        self.detected_columns: tuple[str, ...] = ()
        #: The number of columns of the first bag of words, and their words, which the others must share.
        self._columns: tuple[int, list[str] | None] | None = None

    def whole(self, name: str, parts: Iterator[str], file: InputFile) -> Iterator[Document]:
        """A PDF or Word file is one document, or with the format `lines`, one for each page or paragraph."""
        by_part = self.options.format == "lines"
        end = "\f" if by_part else "\n"
        try:
            text = read_whole(name, (part.replace("\f", "\n") + end for part in parts))
        except PureTopicsError as error:
            raise NotTextError(error.message) from error
        if form := self._find_speech(name, text):
            return self._read_speech(name, form, text, text.split("\n"), file)
        warn_of_no_speakers(name, self.options, self.notify)
        if by_part:
            return self._number(name, (("", part, {}) for part in text.split("\f")[:-1]), file)
        return iter([(_own_label(name, file), text, {})])

    def text(self, data: Bytes, form: str | None, file: InputFile) -> Content:
        """Any format that is written as text. `form` is the one asked for, or else the one that the name suggests."""
        return self._read_mail(data, form, file) or self._read_text(data, form, file)

    def _read_mail(self, data: Bytes, form: str | None, file: InputFile) -> Content | None:
        """None if the file is not mail."""
        wide = marked_encoding(data.head) or unmarked_utf16(data.head)
        if self.options.format is None and form in (None, "lines", "mbox", "eml"):
            found = mail_format(data.head.decode(wide, "replace").encode() if wide else data.head)
            if found and form in (None, "lines"):
                self._tell_format(data.name, found)
            form = found or form
        if form not in ("mbox", "eml"):
            return None
        from puretopics.ingest.read.mail import read_mail

        encoding = parse_encoding(self.options.encoding)[0]
        chunks = data.chunks
        has_mac_line_ends = b"\r" in data.head and b"\n" not in data.head
        if wide or has_mac_line_ends:  # It was saved again, as text.
            chunks = (chunk.encode() for chunk in self._decode(data).chunks)
        records = read_mail(data.name, chunks, form, encoding, self.notify)
        documents = self._export_documents(data.name, records, form, "message")
        if form == "eml":
            documents = ((own or _own_label(data.name, file), text, others) for own, text, others in documents)
        return self._number(data.name, documents, file)

    def _detect_format(self, text: Text, named: str | None, file: InputFile) -> str | None:
        """The format of a text file for which none was asked. `named` is the one that its name suggests."""
        options = self.options
        name = text.name
        if named == "subtitles" and not options.reads_conversations:
            named = None
        is_name_vague = named in (None, "lines", "xml")
        is_table = options.delimiter is not None or options.header_row is not None
        may_be_export = not is_table and named not in ("document", "json", "jsonl")
        found = export_format(text.head) if may_be_export else None
        if found and (is_name_vague or named in EXPORTS or found == "wos"):  # Web of Science's table may be a .tsv.
            form = found
        elif not is_table and _may_be_speech(text, named, options) and (speech := self._find_speech(name, text.head)):
            return speech
        elif not is_name_vague:
            return named
        elif file.in_folder and named == "xml":
            raise NotTextError(f"{name} is not PubMed's XML. Convert it to CSV or JSON Lines, one record a row.")
        else:
            form = "document" if file.in_folder else format_of_text(text.head, options)
        if form == "lines":
            check_lines(text, self.notify)
            if file.label and suffix_of(name) == ".txt":
                setting = Setting("input_format", "document")
                self.notify(Message(f"{name}: one document a line. For one a file, give ", setting, "."))
        elif form not in ("document", named):
            self._tell_format(name, form)
        return form

    def _find_speech(self, name: str, head: str) -> str | None:
        """One of `SPEECH_FORMATS`, if it was asked for, or if none was and the text has its form."""
        if self.options.format is not None:
            return self.options.format if self.options.format in SPEECH_FORMATS else None
        form = speech_format(name, head)
        if form and not (self.options.reads_conversations or self.options.speakers):
            reason = f"{name}: read as plain text, as this model's release did. To read its speech, give "
            self.notify(Message(reason, Setting("input_format", form), "."))
            return None
        return form

    def _read_speech(
        self, name: str, form: str, head: str, lines: Iterable[str], file: InputFile
    ) -> Iterator[Document]:
        return self._number(name, read_speech(name, form, head, lines, file, self.options, self.notify), file)

    def _decode(self, data: Bytes) -> Text:
        return Text(data, self.options.encoding, self.notify, self.options.preferred_encoding)

    def _tell_format(self, name: str, form: str) -> None:
        self.notify(Message(f"{name}: read as {form} (see ", Setting("input_format"), ")."))

    def _read_text(self, data: Bytes, form: str | None, file: InputFile) -> Content:
        name = data.name
        text = self._decode(data)
        if self.options.format is None:
            form = self._detect_format(text, form, file)
        elif form == "counts":
            named = format_of_name(name)
            form = named if named in ("tsv", "json", "jsonl") else "csv"
        if form in BAG_FORMATS:
            return self._read_bags(text, form, file)
        if self.options.vocabulary is not None:
            raise PureTopicsError(f"{name} is not a bag-of-words file. Leave out ", Setting("vocabulary"), ".")
        if form in SPEECH_FORMATS:
            return self._read_speech(name, form, text.head, text.lines(), file)
        if form in ("document", "lines"):
            warn_of_no_speakers(name, self.options, self.notify)
        if form == "document":
            return iter([(_own_label(name, file), read_whole(name, text.chunks), {})])
        if form in EXPORTS:
            return self._number(
                name, self._export_documents(name, read_export(text, form, self.notify), form, "line"), file
            )
        if form == "lines":
            return self._number(name, read_lines(text), file)
        return self.table(name, self._read_rows(text, form, file), file, "line")

    def _read_rows(self, text: Text, form: str | None, file: InputFile) -> Iterable[Record]:
        if form in ("csv", "tsv"):
            return read_delimited(text, "," if form == "csv" else "\t", self.options, self.notify)
        if form not in ("json", "jsonl"):
            raise PureTopicsError(
                f"{text.name} is not an Excel workbook. Name its format with ", Setting("input_format"), "."
            )
        may_be_one = file.in_folder and self.options.format is None and self.options.reads_conversations
        if logs := read_log_file(text, may_be_one=may_be_one):
            return logs
        if form == "jsonl" and has_one_value_a_line(text.head):
            records = read_json_lines(text)
        else:
            records = read_json(text, self.options, self.notify)
        return chat_messages(text.name, records, self.notify) if self.options.format is None else records

    def _export_documents(self, name: str, records: Iterable[Record], form: str, unit: str) -> Iterator[Document]:
        table = Table(name, records, self.options, unit)
        warn_of_no_speakers(name, self.options, self.notify)
        if not (self.options.text_columns or self.options.preferred_text_columns):
            self.notify.once(EXPORTS[form].notice)
        return table.documents(self.notify, EXPORTS[form].text_columns)

    def table(self, name: str, records: Iterable[Record], file: InputFile, unit: str) -> Content:
        """The records of any table, as documents or as counts. `unit` is what their places count: lines or rows."""
        table = Table(name, records, resolve_labels(self.options, records), unit)
        table = with_conversations(table, self.notify)
        if holds_counts(table):
            return _number_rows(count_batches(table, self.notify), file)
        documents = table.documents(self.notify)
        self.detected_columns = self.detected_columns or table.detected_columns
        return self._number(name, documents, file)

    def _number(self, name: str, documents: Iterator[Document], file: InputFile) -> Iterator[Document]:
        """Give a document without an id its number."""
        prefix = _id_prefix(file)
        number = 0
        for number, (own, text, others) in enumerate(documents, 1):
            yield own or f"{prefix}{number}", text, others
        if not number:
            self.notify(f"{name}: holds no documents.")

    def _read_bags(self, text: Text, form: str, file: InputFile) -> Iterator[Batch]:
        from puretopics.ingest.read.coordinates import read_matrix_market, read_uci
        from puretopics.ingest.read.ldac import read_ldac

        read_counts = {"uci": read_uci, "mm": read_matrix_market, "ldac": read_ldac}[form]
        words = self._find_words(text.name, file)
        prefix = _id_prefix(file)
        numbers = count(1)
        for counts in read_counts(text, words):
            self._columns = self._columns or (counts.shape[1], words)
            if self._columns != (counts.shape[1], words):
                raise PureTopicsError(
                    f"{text.name} has other words than the files before it. Give all one ", Setting("vocabulary"), "."
                )
            ids = [f"{prefix}{number}" for number in islice(numbers, counts.shape[0])]
            yield Batch(ids, counts=counts, words=self._columns[1])

    def _find_words(self, name: str, file: InputFile) -> list[str] | None:
        """The vocabulary of a bag of words: the one that was given, or else the one beside it."""
        path = self.options.vocabulary
        if path is None:
            path = next(filter(os.path.isfile, companion_vocabularies(file.path)), None)
            if path is None:
                self.notify(Message(f"{name}: its words have no names; give them with ", Setting("vocabulary"), "."))
                return None
            self.notify(f"{name}: words from {path}.")
        return read_vocabulary(path, self.options.encoding, self.notify)


def _may_be_speech(text: Text, named: str | None, options: ReadOptions) -> bool:
    """Whether a file is plain text or Markdown. Naming the column of speech does not make it a table."""
    if named == "document":
        return suffix_of(text.name) not in (".html", ".htm", ".tex")
    if options.text_columns == ("text",):
        options = replace(options, text_columns=())
    return named in (None, "lines") and format_of_text(text.head, options) == "lines"


def _own_label(name: str, file: InputFile) -> str:
    """The id of a file that is one document."""
    return file.label or member_label("", os.path.basename(name))


def _id_prefix(file: InputFile) -> str:
    """What stands before the numbers of a file's documents, if there are several files."""
    return f"{file.label}:" if file.label else ""


def _number_rows(pieces: Iterable[Batch], file: InputFile) -> Iterator[Batch]:
    prefix = _id_prefix(file)
    numbers = count(1)
    for piece in pieces:
        yield replace(piece, ids=[own or f"{prefix}{number}" for own, number in zip(piece.ids, numbers, strict=False)])
