"""Subtitles as speech: what each speaker said, joined into sentences."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, pairwise

from puretopics.advice import Setting
from puretopics.ingest.passages import find_sentence_ends, word_count
from puretopics.ingest.read.conversations.cues import Cue, Line, read_cues
from puretopics.ingest.read.conversations.names import is_plainly_name, may_be_name
from puretopics.ingest.read.conversations.notation import format_time, without_stage_notes
from puretopics.ingest.read.decoding import NotTextError
from puretopics.ingest.read.table import Record
from puretopics.ingest.text.unicode_blocks import UNSPACED_LETTERS
from puretopics.notices import Notify

#: The cues from which a file's habits are told.
_SAMPLE_CUES = 500
#: Without punctuation, a document ends with the cue that brings it to so many words, or before a pause of so many
#: seconds. With punctuation, the second pair only catches a sentence that is never closed.
_UNPUNCTUATED_LIMITS = 30, 2.0
_PUNCTUATED_LIMITS = 100, 10.0
_PREFIX = re.compile(r"\[?([^:：\[\]]{1,60}?)\]? ?(?::(?:\s+|$)|：)")
#: A dash, or the arrows of live captions, stands for another speaker.
_CHANGE = re.compile(r"(?:>>+|[-–—](?![-\d]))\s*")
_INNER_CHANGE = re.compile(r"\s+(?=>>)|(?<=[.?!])\s+(?=[-–—] ?[^\W\d])")
#: Subtitles keep square brackets for what is not said. Round ones may hold an aside.
_CAPTION = re.compile(r"(?<![A-Za-z0-9])\[[^\[\]]*\]|^[(（][^()（）]*[)）]$|\([A-Z][A-Z ]{4,}\)|[♪♫♬]")
_SPACE_WITHIN_UNSPACED = re.compile(f"(?<=[{UNSPACED_LETTERS}，、])\n(?=[{UNSPACED_LETTERS}])")


@dataclass(frozen=True)
class _Piece:
    """What one speaker says within one cue."""

    cue: Cue
    speaker: str
    text: str
    begins_turn: bool


def read_subtitles(name: str, head: str, lines: Iterable[str], notify: Notify) -> Iterator[Record]:
    """A record a sentence, with its `speaker` and the `start` of the cue in which it begins."""
    cues = read_cues(name, head, lines, notify)
    sample = list(islice(cues, _SAMPLE_CUES))
    if not sample and not head.lstrip().startswith("WEBVTT"):
        raise NotTextError(f"{name} holds no subtitles. Name its real format with ", Setting("input_format"), ".")
    speakers = _Speakers(sample)
    cues = chain(sample, cues)
    if _are_rolling(sample):
        cues = _unroll(cues)
    pieces = chain.from_iterable(map(speakers.divide, cues))
    most_words, pause = _PUNCTUATED_LIMITS if _are_punctuated(sample) else _UNPUNCTUATED_LIMITS
    for first, text in _join_sentences(pieces, most_words, pause):
        if any(map(str.isalnum, text)):
            text = " ".join(_SPACE_WITHIN_UNSPACED.sub("", text).split())
            yield first.cue.place, {"text": text, "speaker": first.speaker, "start": format_time(first.cue.start)}


def _new_lines(before: Cue, cue: Cue) -> list[Line]:
    """The cue's lines without those at the end of the cue before, of which the last may have grown."""
    for first in range(len(before.lines)):
        *whole, last = before.lines[first:]
        if cue.lines[: len(whole)] != whole or len(cue.lines) == len(whole):
            continue
        grown, *rest = cue.lines[len(whole) :]
        if f"{grown.text} ".startswith(f"{last.text} "):
            added = grown.text.removeprefix(last.text).strip()
            return [Line(added), *rest] if added else rest
    return cue.lines


def _are_rolling(sample: list[Cue]) -> bool:
    """Live and automatic captions show each line again above the next. Elsewhere a repeat was really said."""
    changed = [new for before, cue in pairwise(sample) if (new := _new_lines(before, cue)) != cue.lines]
    return any(changed) and len(changed) >= 2 and 3 * len(changed) >= len(sample)


def _unroll(cues: Iterable[Cue]) -> Iterator[Cue]:
    before = None
    for cue in cues:
        yield replace(cue, lines=_new_lines(before, cue)) if before else cue
        before = cue


def _are_punctuated(sample: list[Cue]) -> bool:
    text = " ".join(line.text for cue in sample for line in cue.lines)
    most_words, _ = _PUNCTUATED_LIMITS
    sentences = [words for _, words, _ in find_sentence_ends(text)]
    return 2 * sum(words for words in sentences[:-1] if words < most_words) > sum(sentences)


class _Speakers:
    """Follows who is speaking, from tags, names before a colon, and dashes."""

    def __init__(self, sample: list[Cue]) -> None:
        self._speaker = ""
        firsts = [cue.lines[0] for cue in sample if cue.lines]
        labels = Counter(found[1] for line in firsts if (found := _PREFIX.match(line.text)))
        self._recurring = {label for label, times in labels.items() if times > 1}
        #: Zoom puts a name before nearly every cue, however its owner has spelled it.
        self._are_all_named = 2 * sum(labels[label] for label in self._recurring) > len(firsts)
        #: Teams puts it on a line of its own in what it saves for Word.
        tops = Counter(cue.lines[0].text for cue in sample if len(cue.lines) > 1 and may_be_name(cue.lines[0].text))
        are_names = 2 * len(tops) <= tops.total() or all(top.istitle() and top[-1].isalnum() for top in tops)
        self._are_names_above = are_names and tops.total() >= max(2, 0.9 * len(firsts))
        self._has_voices = any(line.voice for line in firsts)

    def divide(self, cue: Cue) -> Iterator[_Piece]:
        """The cue's speech, cut where the speaker changes."""
        lines = cue.lines
        if self._are_names_above and lines:
            lines = [Line("", voice=lines[0].text), *lines[1:]]
        pieces: list[_Piece] = []
        for line in lines:
            for part in _INNER_CHANGE.split(line.text):
                speaker, text = self._find_speaker(part, line.voice)
                if speaker is None and pieces:
                    pieces[-1] = replace(pieces[-1], text=f"{pieces[-1].text}\n{text}")
                    continue
                begins_turn = speaker == "" or speaker not in (None, self._speaker)
                self._speaker = self._speaker if speaker is None else speaker
                pieces.append(_Piece(cue, self._speaker, text, begins_turn))
        return (replace(piece, text=without_stage_notes(_CAPTION.sub("", piece.text))) for piece in pieces)

    def _find_speaker(self, text: str, voice: str | None) -> tuple[str | None, str]:
        """The speaker and the rest of the text. It is "" for another who is not named, and None for the same."""
        if change := _CHANGE.match(text):
            text = text[change.end() :]
        if voice is not None:
            return voice, text
        if (found := _PREFIX.match(text)) and not self._has_voices and self._is_speaker(found[1]):
            return found[1].strip(), text[found.end() :]
        return "" if change else None, text

    def _is_speaker(self, label: str) -> bool:
        if self._are_all_named:
            return label in self._recurring or may_be_name(label) or word_count(label) <= 2
        return is_plainly_name(label) or (label in self._recurring and may_be_name(label))


def _join_sentences(pieces: Iterable[_Piece], most_words: int, pause: float) -> Iterator[tuple[_Piece, str]]:
    """Each sentence, with the piece in which it begins."""
    first: _Piece | None = None
    held = ""
    last_heard = 0.0
    for piece in pieces:
        # A cue whose end is not given has no pause after it.
        follows_pause = piece.cue.start - last_heard >= pause
        if first and (piece.begins_turn or follows_pause or word_count(held) >= most_words):
            yield first, held
            first = None
        last_heard = piece.cue.end if piece.cue.end > piece.cue.start else float("inf")
        if not piece.text:
            continue
        *closed, held = _cut_sentences(f"{held}\n{piece.text}" if first else piece.text)
        for sentence in closed:
            yield first or piece, sentence
            first = None
        first = (first or piece) if held else None
    if first:
        yield first, held


def _cut_sentences(text: str) -> list[str]:
    """The closed sentences, and then the rest, which may be "". Three dots close one only before a capital."""
    text += " "
    cuts = [0]
    for end, _, _ in list(find_sentence_ends(text))[:-1]:
        trails_off = text[cuts[-1] : end].rstrip().endswith(("...", "…")) and not text[end : end + 1].isupper()
        if not trails_off:
            cuts.append(end)
    return [text[start:end].strip() for start, end in pairwise([*cuts, len(text)])]
