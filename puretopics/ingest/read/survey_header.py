"""The headers of survey exports, which may be sentences and may take several rows."""

import re
from collections import Counter
from collections.abc import Sequence

from puretopics.ingest.read.columns import count_words, fold

Rows = Sequence[list[str]]

_IMPORT_ID = re.compile(r"""\s*\{\s*["']ImportId["']""")
_CODE = re.compile(r"(?:Q|QID|V)\d+(?:[_.]\w+)*", re.IGNORECASE)
#: What SurveyMonkey writes below a question that has no parts.
_PLAIN_ANSWER = ("response", "openendedresponse")
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,:/ T+Z-]*(?:\s?[AP]M)?(?: [A-Z]{2,4}[-+\d:]*)?")
_MISSING = ("na", "n/a", "nan", "null", "none", "unknown", "missing")


def stacked_header(rows: Rows) -> tuple[list[str], int] | None:
    """The column names and the number of rows that they take, if `rows` begins with a header of several."""
    if len(rows) < 2 or len(rows[0]) < 2 or _is_import_row(rows[0]):
        return None
    first, second, below = rows[0], rows[1], rows[2:]
    if sum(bool(cell.strip()) for cell in first) < 2:
        return None
    if _is_import_row(second):
        return first, 2
    if below and _is_import_row(below[0]):  # Qualtrics: codes, questions, and its own ids.
        return first, 3
    if first != second and _is_question_row(first, second, below):
        return first, 2
    if _is_answer_row(first, second, below):
        return _question_and_answer(first, second), 2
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
            fits = bool(_NUMBER_OR_DATE.fullmatch(cell))
            strange, at_home = strange + (not fits), at_home + fits
        elif 2 * len(values) <= values.total():
            is_longer = count_words(cell) > max(map(count_words, values)) + 1 or cell.endswith("?")
            strange += (is_longer and max(map(len, values)) < 60) or (min(values.values()) >= 5 and len(values) > 1)
    return strange, at_home


def _is_import_row(row: list[str]) -> bool:
    return 2 * sum(bool(_IMPORT_ID.match(cell)) for cell in row) > sum(bool(cell.strip()) for cell in row)


def _is_question_row(first: list[str], second: list[str], below: Rows) -> bool:
    """Codes above questions: StartDate and Q1 above "Start Date" and "What went wrong?"."""
    if not any(_CODE.fullmatch(cell.strip()) for cell in first):
        return False
    echoes = sum(bool(code.strip()) and fold(code) == fold(name) for code, name in zip(first, second, strict=False))
    strange, at_home = name_votes(second, below)
    return not at_home and (echoes > 0 or strange > 1 or (strange > 0 and any("?" in cell for cell in second)))


def _is_answer_row(first: list[str], second: list[str], below: Rows) -> bool:
    """SurveyMonkey: below each question, the kind of its answer or the names of its parts."""
    if not first[0].strip() or second[0].strip() or not all(cells[0].strip() for cells in below):
        return False
    if any(fold(cell) in _PLAIN_ANSWER for cell in second) or fold(first[0]) == "respondentid":
        return True
    has_parts = any(part.strip() and not name.strip() for name, part in zip(first, second, strict=False))
    return has_parts and not second[1].strip() and len(below) > 2 and all(cells[0].isdigit() for cells in below)


def _question_and_answer(first: list[str], second: list[str]) -> list[str]:
    names, question = [], ""
    for at in range(max(len(first), len(second))):
        own, part = ("".join(row[at : at + 1]).strip() for row in (first, second))
        question = own or question
        names.append(f"{question} - {part}" if part and fold(part) not in _PLAIN_ANSWER else own)
    return names
