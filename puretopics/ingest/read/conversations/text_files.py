"""Tell subtitles and transcripts from other text, and make documents of what is said in them."""

from collections.abc import Iterable, Iterator

from puretopics.advice import Message, Setting
from puretopics.ingest.read.batching import Document
from puretopics.ingest.read.conversations.cues import are_subtitles
from puretopics.ingest.read.conversations.speakers import choose_speakers
from puretopics.ingest.read.conversations.subtitles import read_subtitles
from puretopics.ingest.read.conversations.transcript_signs import is_transcript
from puretopics.ingest.read.conversations.transcripts import read_transcript
from puretopics.ingest.read.few_notices import FewNotices
from puretopics.ingest.read.input_files import InputFile
from puretopics.ingest.read.table import Table
from puretopics.ingest.records import ReadOptions

_NOTICES = {
    "subtitles": "Subtitles: a document is a sentence, without time codes or notes of sounds. "
    "Its speaker and its start are columns.",
    "transcript": Message(
        "Transcripts: a document is one speaker's turn, without time stamps or notes of sounds. Its speaker and any "
        "start are columns. For one document a file, give ",
        Setting("input_format", "document"),
        ".",
    ),
}
SPEECH_FORMATS = tuple(_NOTICES)


def speech_format(name: str, head: str) -> str | None:
    """One of `SPEECH_FORMATS`, if the text begins as it does."""
    if are_subtitles(head):
        return "subtitles"
    return "transcript" if is_transcript(name, head) else None


def read_speech(
    name: str, form: str, head: str, lines: Iterable[str], file: InputFile, options: ReadOptions, notify: FewNotices
) -> Iterator[Document]:
    """Among several files, each document has its own as a column, so that interviews can be compared."""
    read = read_subtitles if form == "subtitles" else read_transcript
    records = read(name, head, lines, notify)
    notify(f"{name}: read as {form}.")
    notify.once(_NOTICES[form])
    records = choose_speakers(name, records, options, notify, is_alone=not file.label)
    if file.label:
        records = ((place, record | {"file": file.label}) for place, record in records)
    return Table(name, records, options).documents(notify, ["text"])
