"""The cues of subtitles: SRT, WebVTT, YouTube's SBV and copied transcripts, and what Whisper prints."""

import html
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from puretopics.ingest.read import limits
from puretopics.ingest.read.conversations.notation import TIME, to_seconds
from puretopics.notices import Notify, counted

_TIMINGS = (
    re.compile(rf"(?P<start>{TIME}) *-{{1,2}}> *(?P<end>{TIME})(?:\s+\w+:\S+)*"),
    re.compile(rf"\[(?P<start>{TIME}) --> (?P<end>{TIME})\](?P<text>.*)"),
    re.compile(r"(?P<start>\d+:\d\d:\d\d\.\d{3}),(?P<end>\d+:\d\d:\d\d\.\d{3})"),
)
#: A time alone on its line begins a cue only in a file where every other line is one.
_BARE_TIMING = re.compile(r"(?P<start>\d{1,2}:\d\d(?::\d\d)?)")
_DAMAGED_TIMING = re.compile(r"-?\d+:\S+ *[-–—]+ ?>.*")
_UNSPOKEN_BLOCK = re.compile(r"NOTE(?:\s|$)|(?:STYLE|REGION)$|WEBVTT")
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?\s+([^<>]*)>")
#: Readings above the line, tags, the times of single words, and the codes of SubStation.
_MARKUP = re.compile(r"<rt>[^<]*</rt>|</?[a-zA-Z][^<>]*>|<\d[\d:.]+>|\{\\[^{}]*\}")
_FIRST_LINES = 40


@dataclass(frozen=True)
class Line:
    text: str
    #: The speaker that a tag names.
    voice: str | None = None


@dataclass
class Cue:
    #: The number of its first line in the file.
    place: int
    #: In seconds.
    start: float
    end: float
    lines: list[Line] = field(default_factory=list)


def are_subtitles(head: str) -> bool:
    lines = _first_lines(head)
    if lines and re.match(r"WEBVTT(?:\s|$)", lines[0]):
        return True
    timed = [at for at, line in enumerate(lines) if any(timing.fullmatch(line) for timing in _TIMINGS)]
    # A manual may show a few cues, but does not begin with them and go on so.
    begins_with_cues = len(timed) >= 2 and timed[0] <= 3 and 8 * len(timed) >= len(lines)
    return begins_with_cues or _has_bare_timings(lines)


def read_cues(name: str, head: str, lines: Iterable[str], notify: Notify) -> Iterator[Cue]:
    """Blank lines are not relied on: YouTube puts them within cues, and other programs leave them out."""
    timings = (_BARE_TIMING,) if _has_bare_timings(_first_lines(head)) else _TIMINGS
    cue: Cue | None = None
    below: list[str] = []
    size = 0
    damaged: list[int] = []
    for place, line in enumerate(lines, 1):
        line = line.strip().lstrip("\ufeff")
        found = next(filter(None, (timing.fullmatch(line) for timing in timings)), None)
        if found is None and not _DAMAGED_TIMING.fullmatch(line):
            below.append(line)
            size += len(line) + 1
            if size > limits.DOCUMENT_CHARACTERS:
                raise limits.too_long(f"{name}, line {place}")
            continue
        if cue:
            cue.lines = _spoken_lines(_without_identifier(below))
            yield cue
        parts = found.groupdict() if found else {}
        if found:
            cue = Cue(place, to_seconds(parts["start"]), to_seconds(parts.get("end", parts["start"])))
        else:
            damaged.append(place)
            cue = Cue(place, cue.end, cue.end) if cue else Cue(place, 0, 0)
        below = [parts["text"].strip()] if "text" in parts else []
        size = 0
    if cue:
        cue.lines = _spoken_lines(below)
        yield cue
    if damaged:
        notify(
            f"{name}: cannot read the times of {counted(len(damaged), 'cue')}, first in line {damaged[0]}. "
            "Such a cue starts where the one before ends."
        )


def _first_lines(head: str) -> list[str]:
    return list(islice(filter(None, map(str.strip, head[:20_000].split("\n"))), _FIRST_LINES))


def _has_bare_timings(lines: list[str]) -> bool:
    are_times = [bool(_BARE_TIMING.fullmatch(line)) for line in lines]
    return len(lines) >= 8 and all(are_times[::2]) and not any(are_times[1::2])


def _without_identifier(lines: list[str]) -> list[str]:
    """The line just above a timing is the next cue's number or name, unless it is joined to this cue's text."""
    if len(lines) < 2:
        return lines
    is_identifier = lines[-1].isdigit() or not lines[-2]
    return lines[:-1] if is_identifier else lines


def _spoken_lines(lines: list[str]) -> list[Line]:
    spoken = []
    is_unspoken = False
    for above, line in zip([None, *lines], lines, strict=False):
        if above == "":
            is_unspoken = bool(_UNSPOKEN_BLOCK.match(line))
        if is_unspoken:
            continue
        untagged, *tagged = _VOICE.split(line)
        if text := _plain(untagged):
            spoken.append(Line(text))
        spoken += [Line(_plain(text), _plain(voice)) for voice, text in zip(tagged[::2], tagged[1::2], strict=True)]
    return spoken


def _plain(text: str) -> str:
    text = re.sub(r"<br ?/?>|\\[Nh](?![a-z]+\\)", " ", text)
    return " ".join(html.unescape(_MARKUP.sub("", text)).split())
