"""Hand an opened file to the reader of its format, and give its documents their ids."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.batching import Document
from puretopics.ingest.read.chats import chat_messages
from puretopics.ingest.read.code_pages import marked_encoding, unmarked_utf16
from puretopics.ingest.read.count_table import count_batches, holds_counts
from puretopics.ingest.read.decoding import NotTextError, Text, parse_encoding
from puretopics.ingest.read.delimited import read_delimited
from puretopics.ingest.read.exports import EXPORTS, check_lines, export_format, mail_format, read_export
from puretopics.ingest.read.few_notices import FewNotices
from puretopics.ingest.read.formats import BAG_FORMATS, format_of_name, format_of_text, suffix_of
from puretopics.ingest.read.json_file import read_json
from puretopics.ingest.read.json_lines import has_one_value_a_line, read_json_lines
from puretopics.ingest.read.listing import (
    InputFile,
    member_label,
)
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
        self.options, self.notify = options, notify
        #: The text columns of the first table in which they had to be found.
        self.detected_columns: tuple[str, ...] = ()
        self._columns: tuple[int, list[str] | None] | None = None

    def whole(self, name: str, parts: Iterator[str], file: InputFile) -> Iterator[Document]:
        """A PDF or Word file is one document, or with the format `lines`, one for each page or paragraph."""
        by_part = self.options.format == "lines"
        try:
            text = read_whole(name, (part.replace("\f", "\n") + ("\f" if by_part else "\n") for part in parts))
        except PureTopicsError as error:
            raise NotTextError(str(error)) from error
        if by_part:
            return self._numbered(name, (("", part, {}) for part in text.split("\f")[:-1]), file)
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
                self.notify(f"{data.name}: read as {found} (see --input-format).")
            form = found or form
        if form not in ("mbox", "eml"):
            return None
        from puretopics.ingest.read.mail import read_eml, read_mbox

        encoding = parse_encoding(self.options.encoding)[0]
        chunks = data.chunks
        if wide or b"\n" not in data.head and b"\r" in data.head:  # Saved again by an editor or an old Mac.
            chunks = (chunk.encode() for chunk in Text(data, self.options.encoding, self.notify).chunks)
        records = (read_mbox if form == "mbox" else read_eml)(data.name, chunks, encoding)
        documents = self._export(data.name, records, form, "message")
        if form == "eml":
            documents = ((own or _own_label(data.name, file), text, others) for own, text, others in documents)
        return self._numbered(data.name, documents, file)

    def _format(self, text: Text, named: str | None, file: InputFile) -> str | None:
        """The format of a text file for which none was asked."""
        options, name = self.options, text.name
        is_open = named in (None, "lines", "xml")
        found = None
        if options.delimiter is None and options.header_row is None and named not in ("document", "json", "jsonl"):
            found = export_format(text.head)
        if found and (is_open or named in EXPORTS or found == "wos"):
            form = found
        elif not is_open:
            return named
        elif file.in_folder and named == "xml":
            raise NotTextError(f"{name} is not PubMed's XML. Convert it to CSV or JSON Lines, one record a row.")
        else:
            form = "document" if file.in_folder else format_of_text(text.head, options)
        if form == "lines":
            check_lines(text, self.notify)
            if file.label and suffix_of(name) == ".txt":
                self.notify(f"{name}: one document a line. For one a file, give --input-format document.")
        elif form not in ("document", named):
            self.notify(f"{name}: read as {form} (see --input-format).")
        return form

    def _read_text(self, data: Bytes, form: str | None, file: InputFile) -> Content:
        options, name = self.options, data.name
        text = Text(data, options.encoding, self.notify)
        if options.format is None:
            form = self._format(text, form, file)
        elif form == "counts":
            form = named if (named := format_of_name(name)) in ("tsv", "json", "jsonl") else "csv"
        if form in BAG_FORMATS:
            return self._counts(text, form, file)
        if options.vocabulary is not None:
            raise PureTopicsError(f"{name} is not a bag-of-words file. Leave out --vocabulary.")
        if form == "document":
            return iter([(_own_label(name, file), read_whole(name, text.chunks), {})])
        if form in EXPORTS:
            return self._numbered(name, self._export(name, read_export(text, form, self.notify), form, "line"), file)
        if form == "lines":
            return self._numbered(name, read_lines(text), file)
        if form in ("csv", "tsv"):
            records = read_delimited(text, "," if form == "csv" else "\t", options, self.notify)
        elif form == "jsonl" and has_one_value_a_line(text.head):
            records = read_json_lines(text)
        elif form in ("json", "jsonl"):
            records = read_json(text, options, self.notify)
        else:
            raise PureTopicsError(f"{name} is not an Excel workbook. Name its format with --input-format.")
        if form in ("json", "jsonl") and options.format is None:
            records = chat_messages(name, records, self.notify)
        return self.table(name, records, file, "line")

    def _export(self, name: str, records: Iterable[Record], form: str, unit: str) -> Iterator[Document]:
        table = Table(name, records, self.options, unit)
        if not (self.options.text_columns or self.options.preferred_text_columns):
            self.notify.once(EXPORTS[form].notice)
        return table.documents(self.notify, EXPORTS[form].text_columns)

    def table(self, name: str, records: Iterable[Record], file: InputFile, unit: str) -> Content:
        table = Table(name, records, self.options, unit)
        if holds_counts(table):
            return _numbered_rows(count_batches(table, self.notify), file)
        documents = table.documents(self.notify)
        self.detected_columns = self.detected_columns or table.detected_columns
        return self._numbered(name, documents, file)

    def _numbered(self, name: str, documents: Iterator[Document], file: InputFile) -> Iterator[Document]:
        prefix = file.label and file.label + ":"
        number = 0
        for number, document in enumerate(documents, 1):
            yield document if document[0] else (f"{prefix}{number}", document[1], document[2])
        if not number:
            self.notify(f"{name}: holds no documents.")

    def _counts(self, text: Text, form: str, file: InputFile) -> Iterator[Batch]:
        from puretopics.ingest.read.coordinates import read_matrix_market, read_uci
        from puretopics.ingest.read.ldac import read_ldac

        path = self.options.vocabulary
        if path is None:
            path = next(filter(os.path.isfile, companion_vocabularies(file.path)), None)
            found = f"words from {path}" if path else "its words have no names; give them with --vocabulary"
            self.notify(f"{text.name}: {found}.")
        words = None if path is None else read_vocabulary(path, self.options.encoding, self.notify)
        prefix, done = file.label and file.label + ":", 0
        for counts in {"uci": read_uci, "mm": read_matrix_market, "ldac": read_ldac}[form](text, words):
            self._columns = self._columns or (counts.shape[1], words)
            if self._columns != (counts.shape[1], words):
                raise PureTopicsError(
                    f"{text.name} has other words than the files before it. Give all one --vocabulary."
                )
            ids = [f"{prefix}{number}" for number in range(done + 1, done + counts.shape[0] + 1)]
            done += len(ids)
            yield Batch(ids, counts=counts, words=self._columns[1])


def _own_label(name: str, file: InputFile) -> str:
    """The id of a file that is one document."""
    return file.label or member_label("", os.path.basename(name))


def _numbered_rows(pieces: Iterable[Batch], file: InputFile) -> Iterator[Batch]:
    prefix, numbers = file.label and file.label + ":", count(1)
    for piece in pieces:
        yield replace(piece, ids=[own or f"{prefix}{number}" for own, number in zip(piece.ids, numbers, strict=False)])
