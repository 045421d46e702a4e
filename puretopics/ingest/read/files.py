"""Open each input and each member of an archive, and gather their documents into batches."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain, groupby
from typing import IO

from puretopics.advice import Caution, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.batching import Document, batch_counts, batch_documents
from puretopics.ingest.read.contents import Contents
from puretopics.ingest.read.decoding import NotTextError, refuse_binary
from puretopics.ingest.read.excel import open_excel
from puretopics.ingest.read.few_notices import FewNotices, without_name
from puretopics.ingest.read.formats import format_of_name
from puretopics.ingest.read.input_files import (
    STANDARD_INPUT,
    InputFile,
    Inputs,
    choose_members,
    list_inputs,
    member_label,
)
from puretopics.ingest.read.meter import Meter
from puretopics.ingest.read.parquet import read_parquet
from puretopics.ingest.read.spss_stata import PROGRAMS, program_of, read_variables
from puretopics.ingest.read.streams import Bytes, open_bytes, open_member, open_zip
from puretopics.ingest.records import FORMATS, Batch, ReadOptions
from puretopics.notices import Notify, log_notice, quoted

_DEFAULTS = ReadOptions()
#: The formats of which a file that is left out of a folder gets a warning with the reason.
_EXPLAINED = ("pdf", "docx", "subtitles", "transcript")


def read_files(
    inputs: Inputs, options: ReadOptions = _DEFAULTS, notify: Notify = log_notice, *, meter: Meter | None = None
) -> Iterator[Batch]:
    """Stream the documents of files, folders and archives; "-" is standard input."""
    files = list_inputs(inputs, options, notify)
    if meter is not None:
        meter.expect(files)
    return Reader(Contents(options, FewNotices(notify)), meter).batches(files, is_all=True)


def read_listed(
    files: Iterable[InputFile], options: ReadOptions = _DEFAULTS, notify: Notify = log_notice
) -> Iterator[Batch]:
    """Stream some of the files that `list_inputs` gave, with the ids that they have among all."""
    return Reader(Contents(options, FewNotices(notify))).batches(files, is_all=False)


class Reader:
    """One reading of some files."""

    def __init__(self, contents: Contents, meter: Meter | None = None) -> None:
        self.options = contents.options
        self.notify = contents.notify
        self._contents = contents
        self._left_out: PureTopicsError | None = None
        self._meter = meter or Meter()

    def batches(self, files: Iterable[InputFile], *, is_all: bool) -> Iterator[Batch]:
        """If these files are all the input, it is an error that each had to be left out."""
        has_read = False
        for kind, same in groupby(chain.from_iterable(map(self.read, files)), type):
            if has_read:
                raise PureTopicsError(
                    f"{self.notify.file}: bags of words and texts cannot be read together. Give only one kind."
                )
            has_read = True
            for batch in batch_counts(same) if kind is Batch else batch_documents(same):  # type: ignore[arg-type]
                yield replace(batch, detected_columns=self._contents.detected_columns)
        self.notify.sum_up()
        if is_all and not has_read and self._left_out:
            raise PureTopicsError("There is no file to read. ", self._left_out.message)

    def read(self, file: InputFile) -> Iterator[Document | Batch]:
        if self.options.format not in (None, *FORMATS):
            raise PureTopicsError(
                Setting("input_format"), f" must be one of {', '.join(FORMATS)}, not {quoted(self.options.format)}."
            )
        piped = file.path == STANDARD_INPUT
        name = "standard input" if piped else file.path
        try:
            with (
                nullcontext(sys.stdin.buffer) if piped else open(file.path, "rb") as stream,
                self._meter.reading(stream),
            ):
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
        """`packed_size` is given for a member of an archive."""
        self.notify.file = name
        with open_bytes(name, stream, packed_size) as data:
            if data.position is not None and packed_size is None:
                self._meter.position = data.position
            form = self.options.format or format_of_name(name)
            try:
                yield from self._read_bytes(data, form, file, nested=packed_size is not None)
            except NotTextError as error:
                if not file.in_folder or form not in (None, "lines", "document", "xml", *_EXPLAINED):
                    raise
                self._left_out = self._left_out or error
                if form in _EXPLAINED or format_of_name(name) in _EXPLAINED:
                    self.notify(Caution(f"{name}: not read. It ", without_name(error.message, name)))
                else:
                    self.notify(f"{name}: not read ({'not from PubMed' if form == 'xml' else 'not text'}).")

    def _read_bytes(self, data: Bytes, form: str | None, file: InputFile, nested: bool) -> Iterator[Document | Batch]:
        """The first bytes tell a binary format, whatever `form` the name or the user gave."""
        name = data.name
        if not data.head and form not in (None, "lines", "document"):
            self.notify(f"{name}: holds no documents.")
        elif data.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._read_zip(data, file, nested)
        elif form == "parquet" or data.head.startswith(b"PAR1\x15"):
            with data.seekable() as seekable:
                yield from self._contents.table(name, read_parquet(name, seekable), file, "row")
        elif program := program_of(data.head) or (form if form in PROGRAMS else None):
            with data.seekable() as seekable:
                records = read_variables(name, seekable, program, self.options, self.notify)
                yield from self._contents.table(name, records, file, "row")
        elif data.head.startswith(b"%PDF-") or (form == "pdf" and b"%PDF-" in data.head[:1024]):
            from puretopics.ingest.read.pdf import pdf_pages

            with data.seekable() as seekable:
                yield from self._contents.whole(name, pdf_pages(name, seekable, self.notify), file)
        elif form in ("pdf", "docx"):
            refuse_binary(data)
            raise NotTextError(
                f"{name} is not a {form.upper()} file. If it is text, give ", Setting("input_format", "document"), "."
            )
        else:
            yield from self._contents.text(data, form, file)

    def _read_zip(self, data: Bytes, file: InputFile, nested: bool) -> Iterator[Document | Batch]:
        name = data.name
        with data.seekable() as seekable, open_zip(name, seekable) as archive:
            members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
            if "xl/workbook.xml" in members:
                with open_excel(name, seekable, self.options, self.notify) as records:
                    yield from self._contents.table(name, records, file, "row")
                return
            if main := next((part for part in members if re.fullmatch(r"word/document\d*\.xml", part)), None):
                from puretopics.ingest.read.docx import docx_paragraphs

                yield from self._contents.whole(name, docx_paragraphs(name, archive, main, self.notify), file)
                return
            if "[Content_Types].xml" in members or "mimetype" in members:
                raise NotTextError(f"{name} is an office document of another kind. Save it as .docx, .xlsx or PDF.")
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
