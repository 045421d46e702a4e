"""Decide from all of a column's cells how to read each as a score."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from puretopics.advice import Caution, Setting
from puretopics.drivers.scale import Kind, Scale
from puretopics.drivers.score_forms import DIGITS, MINUTE, Form, Written, count_clock_parts, read_form
from puretopics.drivers.score_words import means_no_score, normalise, rank_words, read_yes_or_no
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.cell_values import Notation
from puretopics.notices import listed, quoted

#: The reading is decided by so many different cells.
_MOST_CELLS = 20_000
#: The widest range of a rating, such as 0 to 10.
_STEPS = 10
#: What survey tools write for no answer.
_CODES = frozenset((-1, -7, -8, -9, -66, -77, -88, -98, -99, -999, -9999, 77, 88, 97, 98, 99, 998, 999, 9999))
#: Beyond these, the cubes of scores could not be summed.
_SMALLEST = 1e-30
_LARGEST = 1e30
_NEGATION = re.compile(r"(?:not|non|no|un|dis|in)[- ]?")


@dataclass(frozen=True)
class ScoreColumn:
    scale: Scale
    #: Gives the score of a cell in lower case: NaN if it says that there is none, and None if it cannot be read.
    _read: Callable[[str], float | None]
    notes: tuple[str, ...] = ()
    #: The numbers that stand for no answer.
    codes: frozenset[float] = frozenset()

    def read(self, cell: str) -> float | None:
        word = normalise(cell)
        score = self._read(word)
        return math.nan if score is None and means_no_score(word) else score


def count_cells(parts: Iterable[list[str]]) -> Counter[str]:
    """How often each value comes. Of a column with very many, the later ones are not kept."""
    cells: Counter[str] = Counter()
    for part in parts:
        cells.update(part if len(cells) < _MOST_CELLS else filter(cells.__contains__, part))
    return cells


def find_reading(name: str, cells: Mapping[str, int]) -> ScoreColumn:
    """Raises an error unless the cells hold scores that vary."""
    words: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for cell, count in cells.items():
        word = normalise(cell)
        words[word] += count
        spellings.setdefault(word, cell.strip())
    ranked = rank_words(words)
    words = Counter({word: count for word, count in words.items() if word in ranked or not means_no_score(word)})
    if not words:
        raise PureTopicsError(f"{quoted(name)} has no score in any row. Give ", Setting("score"), " another column.")
    if len(words) == 1:
        raise refuse_constant(name, quoted(spellings[next(iter(words))]))

    numbers = _as_numbers(name, words)
    if len(ranked) == 2:
        numbers = _add_named_ends(numbers, ranked, spellings)
    readings = [numbers, _as_yes_or_no(name, words, spellings), _as_ranks(name, ranked, spellings)]
    n_read = [sum(count for word, count in words.items() if one.read(word) is not None) for one in readings]
    if len(words) == 2 and max(n_read) < words.total() and not n_read[0]:
        return _as_two_values(name, words, spellings)
    best = readings[n_read.index(max(n_read))]
    if 2 * max(n_read) <= words.total():
        unread = [spellings[word] for word, _ in words.most_common() if best.read(word) is None]
        raise PureTopicsError(
            f"{quoted(name)} does not hold scores: it has {listed(unread, 4)}. Give ",
            Setting("score"),
            " a column of numbers, ratings, durations, or yes and no. Other words must be turned into numbers first.",
        )
    return best


def holds_scores(cells: list[str], least: float) -> bool:
    """Whether at least this share of some cells can be read."""
    try:
        column = find_reading("", Counter(cells))
    except PureTopicsError:
        return False
    return sum(column.read(cell) is not None for cell in cells) >= least * len(cells)


def refuse_constant(name: str, value: str) -> PureTopicsError:
    return PureTopicsError(
        f"Every score in {quoted(name)} is {value}, so no topic can move it. Give ",
        Setting("score"),
        " a column that varies. If its empty cells mean no, fill them in.",
    )


# Words


def _as_yes_or_no(name: str, words: Counter[str], spellings: Mapping[str, str]) -> ScoreColumn:
    yes = next((spellings[word] for word, _ in words.most_common() if read_yes_or_no(word)), "yes")
    return ScoreColumn(Scale(name, Kind.YES_OR_NO, (0, 1), yes), read_yes_or_no)


def _as_two_values(name: str, words: Counter[str], spellings: Mapping[str, str]) -> ScoreColumn:
    """What counts as 1 is the value that the other denies, as "Not solved" does; or else the rarer."""
    rarer, commoner = sorted(words, key=lambda word: (words[word], word))
    is_denial = rarer.endswith(commoner) and _NEGATION.fullmatch(rarer.removesuffix(commoner))
    if is_denial or read_yes_or_no(rarer) == 0 or read_yes_or_no(commoner) == 1:
        return _count_as_one(name, {commoner: 1.0, rarer: 0.0}, spellings)
    return _count_as_one(name, {commoner: 0.0, rarer: 1.0}, spellings)


def _count_as_one(name: str, scores: Mapping[str, float], spellings: Mapping[str, str]) -> ScoreColumn:
    no, yes = (spellings[word] for word in sorted(scores, key=scores.__getitem__))
    note = f"In {quoted(name)}, {quoted(yes)} counts as 1 and {quoted(no)} as 0."
    return ScoreColumn(Scale(name, Kind.YES_OR_NO, (0, 1), yes), scores.get, (note,))


def _as_ranks(name: str, scores: Mapping[str, float], spellings: Mapping[str, str]) -> ScoreColumn:
    rising = sorted(scores, key=scores.__getitem__)
    if len(rising) == 2 and scores[rising[1]] - scores[rising[0]] == 1:
        return _count_as_one(name, {rising[0]: 0.0, rising[1]: 1.0}, spellings)
    steps = ", ".join(f"{quoted(spellings[word])} = {scores[word]:g}" for word in rising)
    bounds = (min(scores.values(), default=0), max(scores.values(), default=0))
    return ScoreColumn(Scale(name, bounds=bounds), scores.get, (f"{quoted(name)} is read as {steps}.",))


def _add_named_ends(numbers: ScoreColumn, ends: Mapping[str, float], spellings: Mapping[str, str]) -> ScoreColumn:
    """A survey's export may have words at the ends of a scale alone: "Very poor", 2, 3, 4, "Excellent"."""
    bounds = numbers.scale.bounds
    if bounds is None or bounds[0] not in (1, 2) or bounds[1] not in (4, 6, 9):
        return numbers
    worst, best = sorted(ends, key=ends.__getitem__)
    scores = {worst: bounds[0] - 1, best: bounds[1] + 1}
    steps = " and ".join(f"{quoted(spellings[word])} as {score:g}" for word, score in scores.items())
    return ScoreColumn(
        replace(numbers.scale, bounds=(scores[worst], scores[best])),
        lambda word: scores.get(word, numbers.read(word)),
        (*numbers.notes, f"In {quoted(numbers.scale.name)}, the ends of the scale are read: {steps}."),
        numbers.codes,
    )


# Numbers


def _as_numbers(name: str, words: Counter[str]) -> ScoreColumn:
    """The form that most cells have decides. A cell that cannot mean the same, as "3 days" among "4/5", is not read."""
    notation = Notation.of(digits for word in words for digits in re.findall(DIGITS, word))
    clock_parts = set(map(count_clock_parts, words))
    read = partial(read_form, notation=notation, short_clock=1 if 3 in clock_parts else MINUTE)
    written: Counter[Written] = Counter()
    for word, count in words.items():
        if (found := read(word)) is not None and not _has_empty_label(found):
            written[found] += count
    are_steps = _are_labelled_steps(written)
    forms: Counter[tuple[Form, str]] = Counter()
    for found, count in written.items():
        forms[_find_form(found, are_steps=are_steps)] += count
    form, mark = _choose_form(forms)

    def read_score(word: str) -> float | None:
        found = read(word)
        if found is None or abs(found.number) > _LARGEST:
            return None
        if _has_empty_label(found):
            return math.nan
        own = _find_form(found, are_steps=are_steps)
        needs_no_unit = own == (Form.PLAIN, "") and (form is not Form.DURATION or found.number == 0)
        if own != (form, mark) and not needs_no_unit:
            return None
        return found.number if abs(found.number) > _SMALLEST else 0.0

    notes: list[str] = []
    if doubt := notation.describe_doubt(name):
        notes.append(Caution(doubt) if "," in str(notation.doubtful) else doubt)
    if form is Form.DURATION and 2 in clock_parts:
        meaning = "minutes and seconds" if 3 in clock_parts else "hours and minutes"
        notes.append(f"In {quoted(name)}, a time such as 1:30 is read as {meaning}.")
    scores = {score for score in map(read_score, words) if score is not None and not math.isnan(score)}
    codes = _find_codes(scores) if form is not Form.DURATION else frozenset()
    scale = _describe_scale(name, scores - codes, form, mark)
    return ScoreColumn(scale, read_score, (*notes, *_suspect_codes(scale, scores - codes)), codes)


def _has_empty_label(found: Written) -> bool:
    """As "6 - Don't know" has. But "0 - None" is a step of its scale."""
    return found.form is Form.LABELLED and found.number != 0 and found.mark != "none" and means_no_score(found.mark)


def _are_labelled_steps(written: Iterable[Written]) -> bool:
    """Whether labels name the steps of a rating, as in "5 - Good", and are no units, as in "5 kg"."""
    labelled = [found for found in written if found.form is Form.LABELLED]
    are_small = all(abs(found.number) <= _STEPS or found.number in _CODES for found in written)
    return are_small and len({found.mark for found in labelled}) == len({(one.mark, one.number) for one in labelled})


def _find_form(found: Written, *, are_steps: bool) -> tuple[Form, str]:
    if found.form is not Form.LABELLED:
        return found.form, found.mark
    return (Form.PLAIN, "") if are_steps else (Form.LABELLED, found.mark.removesuffix("s"))


def _choose_form(forms: Counter[tuple[Form, str]]) -> tuple[Form, str]:
    """Bare numbers go with a sign or with "/5". Only a unit that most cells have is taken for theirs."""
    commonest = max(forms, key=forms.__getitem__, default=(Form.PLAIN, ""))
    if commonest != (Form.PLAIN, ""):
        return commonest
    marked = (one for one, _ in forms.most_common() if one[0] in (Form.PLAIN, Form.OUT_OF) and one[1])
    return next(marked, commonest)


def _find_codes(scores: set[float]) -> frozenset[float]:
    """The usual codes for no answer, where all else is a rating; and a lone negative one among amounts."""
    rest = scores - _CODES
    if len(rest) < 2 or min(rest) < 0:
        return frozenset()
    codes = scores & _CODES
    if max(rest) > _STEPS:
        negative = frozenset(code for code in codes if code < 0)
        return negative if len(negative) == 1 and len(rest) > _STEPS else frozenset()
    if min(rest) == 0 and max(rest) <= 2:  # A scale from -1 to 1.
        codes.discard(-1)
    return frozenset(codes)


def _suspect_codes(scale: Scale, scores: set[float]) -> list[str]:
    """An 8 or a 9 beyond a scale of 1 to 5 may be a code, or a rare rating out of 10."""
    odd = scores & {8, 9}
    if not odd or scores - odd != {1, 2, 3, 4, 5}:
        return []
    return [
        Caution(
            f"{quoted(scale.name)} runs from 1 to 5, but also has {' and '.join(f'{code:g}' for code in sorted(odd))}, "
            "which is counted as a score. If it means no answer, empty those cells."
        )
    ]


def _describe_scale(name: str, scores: set[float], form: Form, mark: str) -> Scale:
    least = min(scores, default=0)
    most = max(scores, default=0)
    if form is Form.DURATION:
        return Scale(name, Kind.DURATION)
    if scores == {0, 1} and not mark:
        return Scale(name, Kind.YES_OR_NO, (0, 1), "1")
    is_rating = most - least <= _STEPS and all(score.is_integer() for score in scores)
    return Scale(name, bounds=(least, most) if is_rating else None, mark=mark if form is Form.PLAIN else "")
