"""The headers of survey exports, which may be sentences and may take several rows."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from puretopics.ingest.read.column_names import count_words, fold

Rows = Sequence[list[str]]

_IMPORT_ID = re.compile(r"""\s*\{\s*["']ImportId["']""")
_CODE = re.compile(r"(?:Q|QID|V)\d+(?:[_.]\w+)*", re.IGNORECASE)
#: What SurveyMonkey writes below a question that has no parts.
_KINDS_OF_ANSWER = ("Response", "Open-Ended Response")
_PLAIN_ANSWER = tuple(map(fold, _KINDS_OF_ANSWER))
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,:/ T+Z-]*(?:\s?[AP]M)?(?: [A-Z]{2,4}[-+\d:]*)?")
_MISSING = ("na", "n/a", "nan", "null", "none", "unknown", "missing")


def stacked_header(rows: Rows) -> tuple[list[str], int, list[str]] | None:
    """If `rows` begins with a header of several: the column names, its number of rows, and any row of questions."""
    if len(rows) < 2 or count_filled(rows[0]) < 2 or _is_import_row(rows[0]):
        return None
    first, second, *below = rows
    if _is_import_row(second):
        return first, 2, []
    if below and _is_import_row(below[0]):  # Qualtrics: codes, questions, and its own ids.
        return first, 3, second
    if first != second and _is_question_row(first, second, below):
        return first, 2, second
    if _is_answer_row(first, second, below):
        return _question_and_answer(first, second), 2, []
    return None


def name_votes(row: list[str], below: Rows) -> tuple[int, int]:
    """In how many columns of numbers, dates or fixed choices this row is a stranger, and in how many at home."""
    strange = at_home = 0
    for at, cell in enumerate(map(str.strip, row)):
        values = Counter(value for cells in below if at < len(cells) and (value := cells[at].strip()))
        if not cell or cell.lower() in _MISSING or values.total() < 3:
            continue
        if cell in values:
            at_home += 1
        elif all(map(_NUMBER_OR_DATE.fullmatch, values)):
            if _NUMBER_OR_DATE.fullmatch(cell):
                at_home += 1
            else:
                strange += 1
        elif _is_no_choice(cell, values):
            strange += 1
    return strange, at_home


def count_filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_no_choice(cell: str, values: Counter[str]) -> bool:
    """Whether the values are fixed choices, and this cell, which is not among them, is more than a rare one."""
    if 2 * len(values) > values.total():
        return False
    is_question = count_words(cell) > max(map(count_words, values)) + 1 or cell.endswith("?")
    are_short = max(map(len, values)) < 60
    all_are_common = len(values) > 1 and min(values.values()) >= 5
    return (is_question and are_short) or all_are_common


def _is_import_row(row: list[str]) -> bool:
    return 2 * sum(bool(_IMPORT_ID.match(cell)) for cell in row) > count_filled(row)


def _is_question_row(first: list[str], second: list[str], below: Rows) -> bool:
    """Codes above questions: StartDate and Q1 above "Start Date" and "What went wrong?"."""
    if not any(_CODE.fullmatch(cell.strip()) for cell in first):
        return _is_wording_of_names(first, second, below)
    echoes = any(code.strip() and fold(code) == fold(name) for code, name in zip(first, second, strict=False))
    asks = any("?" in cell for cell in second)
    strange, at_home = name_votes(second, below)
    return not at_home and (echoes or strange > 1 or (strange > 0 and asks))


def _is_wording_of_names(first: list[str], second: list[str], below: Rows) -> bool:
    """The same below names of the author's own, such as "age" and "why_not". That takes more proof."""
    if any("?" in cell for cell in first) or sum("?" in cell for cell in second) < 2:
        return False
    strange, at_home = name_votes(second, below)
    return strange > 3 and not at_home


def _is_answer_row(first: list[str], second: list[str], below: Rows) -> bool:
    """SurveyMonkey: below each question, the kind of its answer or the names of its parts."""
    kinds = [at for at, cell in enumerate(second) if cell.strip() in _KINDS_OF_ANSWER]
    is_data = any(cells[at] == second[at] for cells in below for at in kinds if at < len(cells))
    if len(kinds) > 1 and first != second and not is_data:  # The ids may have been removed before it was shared.
        return True
    if not first[0].strip() or second[0].strip() or not all(cells[0].strip() for cells in below):
        return False
    if any(fold(cell) in _PLAIN_ANSWER for cell in second) or fold(first[0]) == "respondentid":
        return True
    has_parts = any(part.strip() and not name.strip() for name, part in zip(first, second, strict=False))
    return has_parts and not second[1].strip() and len(below) > 2 and all(cells[0].isdigit() for cells in below)


def _question_and_answer(first: list[str], second: list[str]) -> list[str]:
    """Names like "Which do you use? - Shop". A question stands only above the first of its parts."""
    names = []
    question = ""
    for own, part in zip_longest(map(str.strip, first), map(str.strip, second), fillvalue=""):
        question = own or question
        names.append(f"{question} - {part}" if part and fold(part) not in _PLAIN_ANSWER else own)
    return names
