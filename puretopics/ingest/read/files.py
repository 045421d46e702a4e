"""Open each input, hand it to the reader of its format, and give its documents their ids."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import chain, groupby
from typing import IO

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.batching import Document, batch_counts, batch_documents
from puretopics.ingest.read.decoding import NotTextError, Text
from puretopics.ingest.read.delimited import read_delimited
from puretopics.ingest.read.excel import read_excel
from puretopics.ingest.read.formats import BAG_FORMATS, format_of_name, format_of_text, suffix_of
from puretopics.ingest.read.json_file import read_json
from puretopics.ingest.read.json_lines import has_one_value_a_line, read_json_lines
from puretopics.ingest.read.listing import (
    STANDARD_INPUT,
    InputFile,
    Inputs,
    choose_members,
    list_inputs,
    member_label,
)
from puretopics.ingest.read.notices import Notify, counted, log_notice, quoted
from puretopics.ingest.read.parquet import read_parquet
from puretopics.ingest.read.plain_text import read_lines, read_whole
from puretopics.ingest.read.streams import Bytes, open_bytes, open_member, open_zip
from puretopics.ingest.read.table import Record, table_documents
from puretopics.ingest.read.words import companion_vocabularies, read_vocabulary
from puretopics.ingest.records import FORMATS, Batch, ReadOptions

_DEFAULTS = ReadOptions()
_SAME_NOTICES = 3

#: What one file gives: documents, or the rows of a count matrix in pieces.
Content = Iterator[Document] | Iterator[Batch]


def read_files(inputs: Inputs, options: ReadOptions = _DEFAULTS, notify: Notify = log_notice) -> Iterator[Batch]:
    """Stream the documents of files, folders and archives; "-" is standard input."""
    return read_listed(list_inputs(inputs, options, notify), options, notify)


def read_listed(
    files: Iterable[InputFile], options: ReadOptions = _DEFAULTS, notify: Notify = log_notice
) -> Iterator[Batch]:
    """Stream some of the files that `list_inputs` gave, with the ids that they have among all."""
    if options.format not in (None, *FORMATS):
        raise PureTopicsError(f"--input-format must be one of {', '.join(FORMATS)}, not {quoted(options.format)}.")
    reader = _Reader(options, notify)
    items = chain.from_iterable(map(reader.read, files))
    for run, (kind, same) in enumerate(groupby(items, type)):
        if run:
            raise PureTopicsError(
                f"{reader.current}: bags of words and texts cannot be read together. Give only one kind."
            )
        yield from batch_counts(same) if kind is Batch else batch_documents(same)  # type: ignore[arg-type]
    reader.report_repeats()


class _Reader:
    """The state that the files of one reading share."""

    def __init__(self, options: ReadOptions, notify: Notify) -> None:
        self.options = options
        self.current = ""
        self._notify = notify
        self._notices: Counter[str] = Counter()
        self._columns: tuple[int, list[str] | None] | None = None

    def notify(self, notice: str) -> None:
        """Pass a notice on, unless it has been given for several other files already."""
        kind = notice.removeprefix(self.current).lstrip(":, ")
        self._notices[kind] += 1
        if self._notices[kind] <= _SAME_NOTICES:
            self._notify(notice)

    def report_repeats(self) -> None:
        for kind, times in self._notices.items():
            if times > _SAME_NOTICES:
                self._notify(f"{counted(times - _SAME_NOTICES, 'more file')}: {kind}")

    def read(self, file: InputFile) -> Iterator[Document | Batch]:
        piped = file.path == STANDARD_INPUT
        name = "standard input" if piped else file.path
        try:
            with nullcontext(sys.stdin.buffer) if piped else open(file.path, "rb") as stream:
                yield from self._read_stream(name, stream, file)
        except OSError as error:
            raise PureTopicsError(
                f"Cannot read {name}: {error.strerror or error}. Check the file and its permissions."
            ) from error
        except MemoryError as error:
            raise PureTopicsError(f"{name}: ran out of memory on one record. Split its largest documents.") from error

    def _read_stream(
        self, name: str, stream: IO[bytes], file: InputFile, packed_size: int | None = None
    ) -> Iterator[Document | Batch]:
        self.current = name
        with open_bytes(name, stream, packed_size) as data:
            form = self.options.format or format_of_name(name)
            try:
                if not data.head and form not in (None, "lines", "document"):
                    self.notify(f"{name}: holds no documents.")
                elif data.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                    yield from self._read_zip(data, file, nested=packed_size is not None)
                elif form == "parquet" or data.head.startswith(b"PAR1\x15"):
                    with data.seekable() as seekable:
                        yield from self._table(name, read_parquet(name, seekable), file, "row")
                else:
                    yield from self._read_text(Text(data, self.options.encoding, self.notify), form, file)
            except NotTextError:
                if not file.in_folder or form not in (None, "lines", "document"):
                    raise
                self.notify(f"{name}: not read (not text).")

    def _read_zip(self, data: Bytes, file: InputFile, nested: bool) -> Iterator[Document | Batch]:
        name = data.name
        with data.seekable() as seekable, open_zip(name, seekable) as archive:
            members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
            if "xl/workbook.xml" in members:
                records = read_excel(name, seekable, self.options, self.notify)
                yield from self._table(name, records, file, "row")
                return
            if "[Content_Types].xml" in members or "mimetype" in members:
                raise NotTextError(f"{name} is an office document. Save it as text, CSV or .xlsx.")
            if nested or file.in_folder:
                raise NotTextError(f"{name} is an archive within a folder or archive. Unpack it first.")
            if len(members) < sum(not member.is_dir() for member in archive.infolist()):
                raise PureTopicsError(f"{name} holds two files of the same name. Pack it again.")
            chosen = choose_members(name, list(members), self.options, self.notify)
            for member in chosen:
                inner = f"{name}/{member}"
                # An archive of one file is only that file, compressed.
                place = InputFile(inner, file.label)
                if len(chosen) > 1:
                    place = InputFile(inner, member_label(file.label, member), in_folder=True)
                with open_member(inner, archive, members[member]) as stream:
                    yield from self._read_stream(inner, stream, place, members[member].compress_size)

    def _read_text(self, text: Text, form: str | None, file: InputFile) -> Content:
        options, name = self.options, text.name
        if options.format is None and form in (None, "lines"):
            form = "document" if file.in_folder else format_of_text(text.head, options)
            if form not in ("lines", "document"):
                self.notify(f"{name}: read as {form} (see --input-format).")
            elif form == "lines" and file.label and suffix_of(name) == ".txt":
                self.notify(f"{name}: one document a line. For one a file, give --input-format document.")
        if form in BAG_FORMATS:
            return self._counts(text, form, file)
        if options.vocabulary is not None:
            raise PureTopicsError(f"{name} is not a bag-of-words file. Leave out --vocabulary.")
        if form == "document":
            label = file.label or member_label("", os.path.basename(name))
            return iter([(label, read_whole(text), {})])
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
        return self._table(name, records, file, "line")

    def _table(self, name: str, records: Iterable[Record], file: InputFile, unit: str) -> Iterator[Document]:
        return self._numbered(name, table_documents(name, records, self.options, self.notify, unit), file)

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
