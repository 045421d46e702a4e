"""Tell a transcript from notes, forms and labelled lines, which also have names before colons."""

import os
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from puretopics.ingest.passages import word_count
from puretopics.ingest.read.conversations.names import (
    is_plainly_name,
    is_role,
    is_speakers_title,
    may_be_handle,
)
from puretopics.ingest.read.conversations.turn_labels import HEAD, Cast, Style, find_cast, head_lines, split_stamp

#: The first words of a line that may have a label, unless that is a bare name.
_OPENING = re.compile(
    r"\n[^\w\n]*+(?:[\d_][^\w\n]*+)*+([^\d:：\]\t\n(–—-]{1,60}+)(?=[^:：\n]{0,60}+[:：]|\] |\t|(?<= )[-–—] )"
    r"|\n[^\S\n]*+([QA])\."
)
_FEWEST_TURNS = 4
_TITLE = re.compile(
    r"(?i)interview|caption|transcri|transkri|focus.group|entrevista|entretien|intervista|интервью|访谈"
)
_FAQ = re.compile(r"(?i)(?<![a-z])faqs?(?![a-z])|frequently.asked|common.questions")
QUESTION_MARK = re.compile(r"[?؟](?!\w)|？")
_I = re.compile(r"\b(?:I(?= \w|['’])|[Mm]y|me|[Ii]ch|[Mm]eine?|[Jj]e|[Yy]o|[Ii]k|[Яя])\b|[我私]")
_QUESTION_LABEL = re.compile(r"(?i)q|question|f|frage|问|问题")
#: Turns that average more words are the sections of a document, and those with fewer are the values of fields.
_TURN_WORDS = 3, 600


@dataclass
class _Turn:
    speaker: str
    text: str
    is_timed: bool = False


def is_transcript(name: str, head: str) -> bool:
    """Whether a few speakers take turns through the text, and talk as people do."""
    if _is_mail(head) or not _may_have_turns(name, head[:HEAD]):
        return False
    cast = find_cast(head)
    if not cast.regulars:
        return False
    opening, turns = _split_turns(head, cast)
    if not _fill_the_text(opening, turns, cast):
        return False
    title = f"{os.path.basename(name)}\n{opening[:500]}"
    if _FAQ.search(title):
        return False
    is_announced = bool(_TITLE.search(title)) or any(map(is_role, cast.regulars))
    has_timed_names = cast.style in (Style.TIMED, Style.INLINE)
    if is_announced:
        return len(cast.regulars) > 1 or has_timed_names
    if cast.style in (Style.LOOSE, Style.BARE):
        return False
    if any(map(_QUESTION_LABEL.fullmatch, cast.regulars)):
        return _are_answers_personal(turns)
    n_stamps = sum(bool(split_stamp(line)[0]) for line in head_lines(head))
    is_timed = 2 * max(n_stamps, sum(turn.is_timed for turn in turns)) > len(turns)
    if _take_turns([turn.speaker for turn in turns]):
        return _sound_spoken(turns) or _are_people(cast.regulars)
    return is_timed and _sound_spoken(turns)


def count_opening_words(opening: str) -> int:
    """The words above the first turn, without the header of a Markdown file."""
    return word_count(re.sub(r"(?s)^\s*---\n.*?\n---", "", opening))


def _may_have_turns(name: str, head: str) -> bool:
    """A quick test that nearly all other texts fail, as a folder may hold many thousands."""
    openings = Counter("".join(parts).strip("*_[ ") for parts in _OPENING.findall(f"\n{head}"))
    if sum(times for words, times in openings.items() if times > 1 and may_be_handle(words)) >= _FEWEST_TURNS:
        return True
    lines = Counter(filter(None, map(str.strip, head.split("\n"))))
    recurring = [line.strip("*_# ") for line, times in lines.items() if times > 1]
    return bool(recurring) and (bool(_TITLE.search(f"{name}\n{head[:500]}")) or any(map(is_role, recurring)))


def _is_mail(head: str) -> bool:
    """A message that holds a dialogue is still a message."""
    header = head[:2000].lstrip().partition("\n\n")[0]
    return all(re.search(f"(?m)^{field}: ", header) for field in ("From", "Subject"))


def _split_turns(head: str, cast: Cast) -> tuple[str, list[_Turn]]:
    """What stands above the first turn, and the turns."""
    turns = [_Turn("", "")]
    for line in head_lines(head):
        if label := cast.match(line):
            turns.append(_Turn(label.name, label.text, is_timed=label.time is not None))
        elif line.strip():
            turns[-1].text += f"\n{line}"
    return turns[0].text, turns[1:]


def _fill_the_text(opening: str, turns: list[_Turn], cast: Cast) -> bool:
    """Whether the text is mostly the turns of a few, and not fields or code among which some names stand."""
    regular = [turn for turn in turns if turn.speaker in cast.regulars]
    if len(regular) < max(_FEWEST_TURNS, len(turns) / 2, 2 * len(cast.regulars)):
        return False
    sizes = [word_count(turn.text) for turn in turns]
    fewest, most = _TURN_WORDS
    is_even = fewest * len(turns) <= sum(sizes) <= most * len(turns) and 2 * max(sizes) < sum(sizes) + most
    inner = [line.strip() for turn in turns for line in turn.text.split("\n")[1:]]
    n_fields = sum(bool(re.match(r"[-*_ ]*\w+(?: \w+)?[*_]*:(?:[*_]*\s|$)|```|#+ |>>> |\.\. ", line)) for line in inner)
    return is_even and 3 * n_fields <= len(turns) and 2 * count_opening_words(opening) < sum(sizes) + 100


def _are_answers_personal(turns: list[_Turn]) -> bool:
    """In an interview those who answer speak of themselves. In a list of common questions, those who ask do."""
    asked = [bool(_I.search(turn.text)) for turn in turns if _QUESTION_LABEL.fullmatch(turn.speaker)]
    answered = [bool(_I.search(turn.text)) for turn in turns if not _QUESTION_LABEL.fullmatch(turn.speaker)]
    return sum(answered) > max(len(answered) / 4, sum(asked))


def _sound_spoken(turns: list[_Turn]) -> bool:
    """People ask, and speak of themselves. Quotation marks show a story or a collection of sayings."""
    if 2 * sum(turn.text.lstrip().startswith(('"', "“")) for turn in turns) > len(turns):
        return False
    n_questions = sum(bool(QUESTION_MARK.search(turn.text)) for turn in turns)
    n_personal = sum(bool(_I.search(turn.text)) for turn in turns)
    return 10 * n_questions >= len(turns) or 5 * n_personal >= len(turns)


def _are_people(names: frozenset[str]) -> bool:
    """One has a speaker's title, and each other has one too, or a full name."""
    others = [name for name in names if not is_speakers_title(name)]
    return len(others) < len(names) and all(map(is_plainly_name, others))


def _take_turns(speakers: list[str]) -> bool:
    """Speakers seldom follow themselves, and often answer who answered them. Labels and fields do otherwise."""
    if len(speakers) < 6 or len(set(speakers)) < 2:
        return False
    chance = sum((times / len(speakers)) ** 2 for times in Counter(speakers).values())
    repeats = sum(first == second for first, second in pairwise(speakers)) / (len(speakers) - 1)
    returns = sum(first == third for first, third in zip(speakers, speakers[2:], strict=False)) / (len(speakers) - 2)
    if repeats <= chance / 3 and returns >= max(0.3, 1.2 * chance):
        return True
    # Some transcripts name the speaker again above each paragraph. A long one still has too few repeats for chance.
    standard_error = (chance * (1 - chance) / len(speakers)) ** 0.5
    return repeats <= chance - 3 * standard_error and returns >= max(0.3, chance)
