"""The lines with which turns begin in a transcript, and the speakers that they name."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from enum import Enum, auto

from puretopics.ingest.read.conversations.names import (
    is_interviewer,
    is_plainly_name,
    may_be_handle,
    may_be_name,
)
from puretopics.ingest.read.conversations.notation import TIME

_BOLD = r"[*_]{0,3}+"
_STAMP = rf"\\?[\[(]?(?P<time>{TIME})(?: ?[-–] ?{TIME})?\\?[\])]?"
_NAME = rf"{_BOLD}\[?(?P<name>[^\W\d_][^:：\[\]*\t]{{0,59}}?)\]?{_BOLD}"
_COLON = rf"{_BOLD} ?(?::{_BOLD}(?:\s+|$)|：{_BOLD})(?P<text>.*)"
_DASH = r"\s*+[-–|,]?\s*+"
#: The likeliest first.
_LABELS = [
    re.compile(form)
    for form in (
        rf"{_BOLD}{_STAMP}{_BOLD}{_DASH}{_NAME}(?:{_COLON})?",  # [00:01:02] Name: speech
        rf"{_NAME}(?![^\s(\[]){_DASH}{_BOLD}{_STAMP}{_BOLD}(?:{_COLON})?",  # Name 00:01:02
        rf"{_NAME} \[(?P<time>{TIME})\]{_BOLD} (?P<inline>.+)",  # Name [00:01:02] speech
        rf"{_NAME}{_COLON}",  # Name: speech
        r"(?P<name>[QA])\.\s+(?P<text>.+)",  # As in court.
        rf"{_NAME}(?:(?<=\]) | [-–—] |\t|:(?=[^\W\d]))\s*(?P<loose>.+)",  # Name - speech
        rf"(?:#+ )?{_NAME}",  # A name alone on its line.
    )
]
#: A longer line has a label only if one of these is near its start.
_LONGEST_LABEL = 100
_LABEL_SIGN = re.compile(r"[:：\]\t]| [-–—] |^[QA]\.")
_FEWEST_DOUBTFUL = 3
_LEADING_STAMP = re.compile(rf"{_BOLD}(?=[\[(\\]|[\d:.,]+$){_STAMP}{_BOLD}(?:\s+|$)")
#: How much of a text is looked at.
HEAD = 100_000


class Style(Enum):
    #: "Name: speech", with or without a time.
    COLON = auto()
    #: A name and a time, with the speech below.
    TIMED = auto()
    #: "Name [00:01:02] speech".
    INLINE = auto()
    #: A name before a dash, a tab or a colon with no space, or in brackets.
    LOOSE = auto()
    #: A name alone, with the speech below.
    BARE = auto()


@dataclass(frozen=True)
class Label:
    name: str
    style: Style
    time: str | None
    #: The speech that follows on the same line.
    text: str
    #: For a name in lower case with nothing but a colon, which must come again and again.
    is_doubtful: bool = False


@dataclass(frozen=True)
class Cast:
    """The speakers of a transcript, as its beginning shows them."""

    #: Those who speak more than once.
    regulars: frozenset[str]
    #: That of most labels.
    style: Style
    #: Whether nearly every line begins a turn, so that "Ana:" does too if she speaks only once.
    is_dense: bool

    def match(self, line: str) -> Label | None:
        """The label with which this line begins a turn, if it does."""
        label = _match_label(line)
        if label is None:
            return None
        if label.style is Style.BARE:
            return label if self.style is Style.BARE and label.name in self.regulars else None
        if label.name in self.regulars:
            return label
        if label.is_doubtful:
            return None
        is_likely = label.time or self.is_dense or is_plainly_name(label.name)
        return label if is_likely and label.style in (self.style, Style.COLON) else None


def split_stamp(line: str) -> tuple[str | None, str]:
    """The time with which a line begins, in brackets or alone, and the rest."""
    found = _LEADING_STAMP.match(line)
    return (found["time"], line[found.end() :]) if found else (None, line)


def find_cast(head: str) -> Cast:
    lines = list(filter(str.strip, head_lines(head)))
    labels = list(filter(None, map(_match_label, lines)))
    doubted = Counter(label.name for label in labels if label.is_doubtful)
    labels = [label for label in labels if not label.is_doubtful or doubted[label.name] >= _FEWEST_DOUBTFUL]
    names = {style: Counter(label.name for label in labels if label.style is style) for style in Style}
    n_labels = {style: _count_recurring(names[style]) for style in Style}
    n_labels[Style.BARE] //= 2  # Any short line may look like a name.
    style = max(Style, key=n_labels.__getitem__)
    speakers = names[Style.COLON] | names[style]
    return Cast(
        regulars=frozenset(name for name, times in speakers.items() if times > 1 or is_interviewer(name)),
        style=style,
        is_dense=names[Style.COLON].total() >= 0.9 * len(lines),
    )


def head_lines(head: str) -> list[str]:
    return head[:HEAD].split("\n")


def _match_label(line: str) -> Label | None:
    line = line.strip().replace("\xa0", " ").lstrip("\ufeff>- ")
    if not line or (len(line) > _LONGEST_LABEL and not _LABEL_SIGN.search(line, 0, _LONGEST_LABEL)):
        return None
    found = next(filter(None, (form.fullmatch(line) for form in _LABELS)), None)
    if found is None:
        return None
    parts = found.groupdict()
    name = " ".join(parts["name"].split())
    time = parts.get("time")
    if "inline" in parts:
        label = Label(name, Style.INLINE, time, parts["inline"])
    elif "loose" in parts:
        label = Label(name, Style.LOOSE, time, parts["loose"])
    elif parts.get("text") is not None:
        label = Label(name, Style.COLON, time, parts["text"])
    else:
        label = Label(name, Style.TIMED if time else Style.BARE, time, "")
    return _check_name(label, line)


def _check_name(label: Label, line: str) -> Label | None:
    """A name in lower case needs a colon, or brackets and a time: "see you at 10:30" has neither."""
    if label.style is Style.BARE and label.name.endswith("."):
        return None
    if may_be_name(label.name):
        return label
    is_marked = label.style is Style.COLON or (label.time and line.startswith(f"[{label.name}]"))
    if not (is_marked and may_be_handle(label.name)):
        return None
    return replace(label, is_doubtful=label.time is None)


def _count_recurring(names: Counter[str]) -> int:
    return sum(times for times in names.values() if times > 1)
