"""Find the columns that are numbered boxes of one question. The lists of words are model-written."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from puretopics.ingest.read.column_names import fold
from puretopics.ingest.read.question_titles import is_label

#: Between a question and the name of one of its parts.
_JOINT = re.compile(r"(\s+[-–—]\s+|\s*[:：\[\]()]+\s*|(?<=[?？؟])\s*)")
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_COUNTER = re.compile(rf"#?\s*(\d{{1,3}})(?:st|nd|rd|th)?\.?|\b({'|'.join(_ORDINALS)})\b", re.IGNORECASE)
#: "Q5_1", "Q5_1_TEXT", "q5r1", "P5#1_t" and "Q5[SQ001]". "Q5.1" is the first question of the fifth block.
_CODE = re.compile(r"(?P<stem>[A-Za-z]\S*\d[a-z]?)(?:[_r#]|\[SQ)(?P<number>\d{1,3})(?:\]|_TEXT|_t)?")
#: What is numbered, if the numbers are those of boxes; and if they are those of different questions.
_BOX = re.compile(
    "|.*(?:aspect|reason|word|thing|idea|suggestion|mention|box|line|point|example|grund|nennung|wort|raison|mot|"
    "razón|motivo|palabra)"
)
_NO_BOX = re.compile(
    "[a-z]|qid|var|oe|open|text|item|col(?:umn)?|field|unnamed|.*(?:question|frage|pregunta|pergunta|domanda|vraag|"
    "вопрос|問|问题|day|week|year|wave|round|session|module|part|section|task|scenario|product|concept|option)"
)


@dataclass(frozen=True)
class _Box:
    """One way to read a title as that of a numbered box."""

    #: The same for all boxes of a question.
    key: tuple[str, ...]
    question: str
    number: int
    #: Whether the title alone shows it to be a box.
    is_evident: bool


def join_boxes(titles: Mapping[str, str], columns: Mapping[str, Sequence[str]]) -> list[tuple[str, tuple[str, ...]]]:
    """The questions of the columns in `titles`, each with its columns. `columns` is the whole table, in order."""
    rivals: dict[tuple[str, ...], dict[str, _Box]] = {}
    for name, title in titles.items():
        for box in [*_read_as_box(title), *_read_name_as_box(name, title)]:
            rivals.setdefault(box.key, {})[name] = box
    joined = [
        (next(iter(boxes.values())).question, tuple(boxes)) for boxes in rivals.values() if _are_boxes(boxes, columns)
    ]
    questions: dict[str, tuple[str, tuple[str, ...]]] = {}
    for question, names in [*joined, *_find_namesakes(titles, list(columns))]:
        if not any(name in questions for name in names):
            questions |= dict.fromkeys(names, (question, names))
    return list(dict.fromkeys(questions.get(name, (title, (name,))) for name, title in titles.items()))


def _read_as_box(title: str) -> list[_Box]:
    """A number counts only in a short part of its own, so "How was day 1?" is no box."""
    if code := _CODE.fullmatch(title):
        return [_Box((code["stem"],), code["stem"], int(code["number"]), is_evident=True)]
    pieces = _JOINT.split(title)
    found = []
    for place in range(0, len(pieces), 2):
        part = pieces[place]
        counters = list(_COUNTER.finditer(part))
        if len(counters) != 1:
            continue
        (counter,) = counters
        noun = f"{part[: counter.start()]} {part[counter.end() :]}".strip(" _.")
        has_sign = counter[0].startswith("#")
        before = "".join(pieces[:place])
        after = "".join(pieces[place + 1 :])
        is_questions_number = (
            not before and counter.start() == 0 and counter[0][-1] in ".0123456789" and (noun or after)
        )
        is_own_part = is_label(noun) and not noun.endswith(("?", "？", "؟"))
        if _NO_BOX.fullmatch(fold(noun)) or is_questions_number or not (has_sign or is_own_part):
            continue
        number = int(counter[1]) if counter[1] else _ORDINALS.index(counter[2].lower()) + 1
        rest = (before.rstrip(" -–—:：[(") + " " + after.lstrip(" -–—:：])")).strip()
        question = rest if rest and is_own_part else f"{before}{noun}{after}"
        is_evident = has_sign or bool(rest) or bool(_BOX.fullmatch(fold(noun)))
        found.append(_Box((fold(before), fold(noun), fold(after)), question, number, is_evident))
    return found


def _read_name_as_box(name: str, title: str) -> list[_Box]:
    """Boxes may all have one label, and be numbered only in their names."""
    stem, _, number = name.rpartition("_")
    is_numbered = name != title and re.fullmatch("[0-9]{1,3}", number)
    return [_Box((stem, title), title, int(number), is_evident=False)] if is_numbered else []


def _are_boxes(boxes: Mapping[str, _Box], columns: Mapping[str, Sequence[str]]) -> bool:
    """Boxes count up from 1. People fill them from the top, and fewer reach the last."""
    numbers = sorted(box.number for box in boxes.values())
    if len(boxes) < 2 or numbers[0] > 1 or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return False
    if all(box.is_evident for box in boxes.values()):
        return True
    names = sorted(boxes, key=lambda name: boxes[name].number)
    first, last = ({row for row, cell in enumerate(columns[name]) if cell.strip()} for name in (names[0], names[-1]))
    return len(last) <= 0.85 * len(first) and len(last & first) >= 0.9 * len(last)


def _find_namesakes(titles: Mapping[str, str], order: list[str]) -> list[tuple[str, tuple[str, ...]]]:
    """Neighbours with one title. Apart, such columns follow different questions, as "Why?" does."""
    runs: list[tuple[str, tuple[str, ...]]] = []
    previous = None
    for name in order:
        # A reader numbers the names that come again.
        title = re.sub(r" \(\d+\)$", "", titles[name]) if name in titles else None
        if title is not None and title == previous:
            runs[-1] = (title, (*runs[-1][1], name))
        elif title is not None:
            runs.append((title, (name,)))
        previous = title
    return [run for run in runs if len(run[1]) > 1]
