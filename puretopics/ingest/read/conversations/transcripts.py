"""Interviews, meetings and other transcripts: a document for each turn of a speaker."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from puretopics.advice import Setting
from puretopics.ingest.passages import word_count
from puretopics.ingest.read import limits
from puretopics.ingest.read.conversations.names import may_be_name
from puretopics.ingest.read.conversations.notation import format_time, to_seconds, without_stage_notes
from puretopics.ingest.read.conversations.transcript_signs import count_opening_words
from puretopics.ingest.read.conversations.turn_labels import Cast, find_cast, split_stamp
from puretopics.ingest.read.decoding import NotTextError
from puretopics.ingest.read.table import Record
from puretopics.notices import Notify, counted

#: Above the first turn, so many words are more than a title, a date and a list of names.
_INTRODUCTION_WORDS = 100
#: And so many after a label are more than the value of a field.
_FIELD_WORDS = 30
#: Captions that close no sentence are joined until they have so many words.
_CAPTION_WORDS = 30
_CLOSED = re.compile(r"[.!?…。！？؟।]\W*$")
#: A heading in Markdown, or an event that Teams notes.
_UNSPOKEN = re.compile(r"#+ .*|.{1,80} (?:started|stopped) transcription")


@dataclass
class _Turn:
    #: The number of its first line.
    place: int
    speaker: str
    time: str | None
    lines: list[str] = field(default_factory=list)


def read_transcript(name: str, head: str, lines: Iterable[str], notify: Notify) -> Iterator[Record]:
    """A record a turn, with its `speaker`, and its `start` if it has one."""
    cast = find_cast(head)
    if not any(map(cast.match, head.split("\n"))):
        raise NotTextError(f"{name} names no speakers. Give its real format with ", Setting("input_format"), ".")
    return _join_captions(_read_turns(name, lines, cast, notify))


def _read_turns(name: str, lines: Iterable[str], cast: Cast, notify: Notify) -> Iterator[Record]:
    n_left_out = 0
    has_begun = False
    for turn in _split_turns(name, lines, cast):
        spoken = [line for line in turn.lines if not _UNSPOKEN.fullmatch(line)]
        text = without_stage_notes("\n".join(spoken))
        if not (has_begun or (turn.speaker and turn.time)) and _is_front_matter(turn.speaker, text, cast):
            n_left_out += sum(map(bool, turn.lines))
            continue
        has_begun = has_begun or bool(turn.speaker)
        n_left_out += len(turn.lines) - len(spoken)
        if text:
            start = {"start": format_time(to_seconds(turn.time))} if turn.time else {}
            yield turn.place, {"text": text, "speaker": turn.speaker, **start}
    if n_left_out:
        notify(f"{name}: left out {counted(n_left_out, 'line')} of titles and details that nobody says.")


def _is_front_matter(speaker: str, text: str, cast: Cast) -> bool:
    """A short opening without a speaker, or a line such as "Interviewer: Ana Ruiz"."""
    if not speaker:
        return count_opening_words(text) < _INTRODUCTION_WORDS
    first = text.partition("\n")[0]
    if word_count(text) >= _FIELD_WORDS or _CLOSED.search(first):
        return False
    is_full_name = may_be_name(first) and " " in first
    return is_full_name or speaker not in cast.regulars


def _join_captions(records: Iterable[Record]) -> Iterator[Record]:
    """Zoom saves each caption with its name and time, and so cuts sentences as subtitles do."""
    held: Record | None = None
    for place, record in records:
        if held and "start" in record and record["speaker"] == held[1]["speaker"] and _is_open(held[1]["text"]):
            held[1]["text"] += f" {record['text']}"
            continue
        if held:
            yield held
        held = place, record
    if held:
        yield held


def _is_open(text: str) -> bool:
    return word_count(text) < _CAPTION_WORDS and not _CLOSED.search(text)


def _split_turns(name: str, lines: Iterable[str], cast: Cast) -> Iterator[_Turn]:
    """The first has no speaker, and holds what stands above the others."""
    turn = _Turn(1, "", None)
    time = None
    size = 0
    for place, line in enumerate(lines, 1):
        if label := cast.match(line):
            yield turn
            turn = _Turn(place, label.name, label.time or time)
            line = label.text
            size = 0
        stamp, text = split_stamp(line.strip())
        if text and not any(turn.lines):
            turn.time = stamp or turn.time
        # A time on a line of its own holds for the turns below it.
        time = stamp if stamp and not text and not label else time
        turn.time = turn.time or (stamp if label else None)
        turn.lines.append(text)
        size += len(line) + 1
        if size > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{name}, line {turn.place}")
    yield turn
