"""Tell open text from whatever else a column may hold: by its cells first, and by its title where they leave doubt."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from enum import StrEnum
from itertools import pairwise

from puretopics.ingest.read import question_titles as titles
from puretopics.ingest.read.column_names import count_words, fold, is_sentence
from puretopics.ingest.text.nonanswers import says_nothing


class Kind(StrEnum):
    """What a column holds, in the words in which the user is told."""

    OPEN = "open text"
    EMPTY = "no answers"
    CHOICES = "scales or fixed choices"
    TICKS = "tick boxes"
    NUMBERS = "numbers"
    DATES = "dates or times"
    CODES = "ids or codes"
    CONTACTS = "mail or web addresses"
    NAMES = "names"
    PLACES = "places or postal addresses"
    TOOL = "the survey tool's own data"


#: How often each answer was given.
Answers = Counter[str]

#: Fewer answers than this cannot show whether they come again.
FEW_ANSWERS = 10
#: A list to pick from seldom has more options than this, or more than so many that are sentences.
_MOST_OPTIONS = 12
_MOST_LONG_OPTIONS = 20
_MOST_TICK_BOXES = 60
#: A column is judged by so many of its cells, and by so many characters of each.
_CELLS = 2000
_CHARACTERS = 1000

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = rf"\d{{1,4}}[-/.年]\d\d?[-/.月]\d{{1,4}}日?|\d\d?[ -]{_MONTH}[ -]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}"
_TIME = r"\d\d?:\d\d[\d:.]*"
#: Cells that are no writing, whatever their title. The first form that fits a cell counts.
_FORMS = {
    Kind.TOOL: re.compile(r"Mozilla/\d.*|\d{1,3}(?:\.[\d*x]{1,3}){3}|(?:[\da-f]{0,4}:){3,7}[\da-f]{0,4}|\{\".*", re.S),
    Kind.DATES: re.compile(rf"(?:\w+,? )?(?:{_DAY})(?:.{{1,6}}{_TIME}.{{0,16}})?|{_TIME}(?: ?[ap]m)?", re.I),
    Kind.NUMBERS: re.compile(r"[\W\d]*\d[\W\d]*(?:[^\W\d]{1,7}\.?)?"),
    Kind.CONTACTS: re.compile(r"\S+@\S+\.\S+|(?:[a-z-]+://|www\.)\S+|@\w+", re.I),
    Kind.CODES: re.compile(r"(?=.*[\d_|])[!-~]+"),
}
#: Between the options that were ticked. Typeform writes a comma within an option as "\,".
_SEPARATOR = re.compile(r"(?<!\\)[;,|\n]")


def judge_column(name: str, title: str, cells: Sequence[str]) -> Kind:
    """`title` is the column's label if it has one, and otherwise its name."""
    answers = count_answers(cells)
    if not answers:
        return Kind.EMPTY
    if form := _find_form(answers):
        return form
    if titles.is_tools_own(name) and not _is_prose(answers):
        return Kind.TOOL
    is_invited = titles.invites_writing(title) or titles.invites_writing(name)
    if len(answers) == 1 and _is_tick(answers, title):
        return Kind.TICKS
    is_sparse_box = is_invited and answers.total() < FEW_ANSWERS
    is_write_in = (titles.names_write_in(title) or titles.names_write_in(name)) and _count_single(answers) >= 3
    if not (is_sparse_box or is_write_in) and (picked := find_picking(answers, title)):
        return picked
    if particulars := _find_particulars(answers, title, is_invited):
        return particulars
    is_too_little = answers.total() < FEW_ANSWERS and _mean_words(answers) < titles.LABEL_WORDS
    return Kind.CHOICES if is_too_little and not is_invited and len(answers) < 3 else Kind.OPEN


def count_answers(cells: Sequence[str]) -> Answers:
    """Without the empty cells and the non-answers. Of a long column, evenly spaced ones stand for all."""
    filled = [cell for cell in cells if cell]
    spaced = Counter(cell[:_CHARACTERS].strip() for cell in filled[:: 1 + len(filled) // _CELLS])
    return Counter({answer: times for answer, times in spaced.items() if not says_nothing(answer)})


def find_picking(answers: Answers, title: str = "") -> Kind | None:
    """Whether the answers were picked from a list, one or several at a time. Some may have been written in."""
    if _are_ticked(answers, title):
        return Kind.TICKS
    return Kind.CHOICES if _are_chosen(answers, title) else None


def split_options(answer: str) -> list[str]:
    return [part for part in map(str.strip, _SEPARATOR.split(answer)) if part]


def share(answers: Answers, test: Callable[[str], object]) -> float:
    return sum(times for answer, times in answers.items() if test(answer)) / max(answers.total(), 1)


def _count_single(answers: Answers) -> int:
    return sum(times == 1 for times in answers.values())


def _mean_words(answers: Answers) -> float:
    return sum(count_words(answer) * times for answer, times in answers.items()) / answers.total()


def _is_prose(answers: Answers) -> bool:
    return share(answers, lambda answer: answers[answer] == 1 and is_sentence(answer)) > 0.3


def _find_form(answers: Answers) -> Kind | None:
    found: Counter[Kind] = Counter()
    for answer, times in answers.items():
        if kind := next((kind for kind, form in _FORMS.items() if form.fullmatch(answer[:200])), None):
            found[kind] += times
    return found.most_common(1)[0][0] if found.total() >= 0.7 * answers.total() else None


def _is_tick(answers: Answers, title: str) -> bool:
    """Of a column with one value, which a tick box's title often repeats."""
    ((answer, times),) = answers.items()
    return times > 1 or fold(answer) in fold(title)


def _are_ticked(answers: Answers, title: str) -> bool:
    """Several options in a cell: a few parts make up most cells, and stand now in one place and now in another."""
    lists = {answer: split_options(answer) for answer in answers}
    parts: Answers = Counter()
    for answer, times in answers.items():
        parts.update(dict.fromkeys(lists[answer], times))
    options = {part for part, times in parts.most_common(_MOST_TICK_BOXES) if times > 2}
    placed = {(part, place) for found in lists.values() for place, part in enumerate(found) if part in options}
    if len(placed) == len(options) or share(answers, lambda answer: len(lists[answer]) > 1) < 0.1:
        return False
    if share(parts, options.__contains__) < 0.75:
        return False
    is_tools_list = any(";" in answer for answer in answers) or _keep_one_order(lists.values(), options)
    return is_tools_list or not _are_typed_words(parts, title)


def _keep_one_order(lists: Iterable[list[str]], options: Collection[str]) -> bool:
    """A tool writes the ticked options in the form's order. People type theirs in any."""
    pairs = Counter(pair for found in lists for pair in pairwise(part for part in found if part in options))
    against = sum(min(times, pairs[second, first]) for (first, second), times in pairs.items())
    return pairs.total() >= 5 * len(options) and against <= 0.02 * pairs.total()


def _are_chosen(answers: Answers, title: str) -> bool:
    repeated = Counter({answer: times for answer, times in answers.items() if times > 1})
    fresh = 1 - repeated.total() / answers.total()
    # Nobody types the same sentence as many others do.
    phrases = [answer for answer, times in repeated.items() if times > 2 and count_words(answer) > 3]
    if 1 < len(phrases) <= _MOST_OPTIONS and share(answers, phrases.__contains__) >= 0.5:
        return True
    if fresh >= (0.5 if len(answers) <= _MOST_OPTIONS or titles.offers_choices(title) else 0.3):
        return False
    if titles.offers_choices(title):
        return True
    has_many_sentences = sum(map(is_sentence, answers)) > max(_MOST_LONG_OPTIONS, len(answers) / 3)
    return not (has_many_sentences or _are_typed_words(answers, title))


def _are_typed_words(answers: Answers, title: str) -> bool:
    """Short answers such as "price" come again as options do. But they are many, and not spelled as in a list."""
    if len(answers) <= _MOST_OPTIONS or titles.offers_choices(title):
        return False
    commonest: dict[str, int] = {}
    totals: Answers = Counter()
    for answer, times in answers.most_common():
        plain = answer.casefold().rstrip(".!")
        commonest.setdefault(plain, times)
        totals[plain] += times
    if 2 * max(totals.values()) > answers.total():  # A typed fact, such as one's gender.
        return False
    is_spelled_variously = sum(commonest.values()) <= 0.92 * answers.total()
    is_lower_case = share(answers, lambda answer: answer[0].islower()) >= 0.3
    if titles.invites_writing(title):
        return is_spelled_variously or is_lower_case or len(answers) > _MOST_LONG_OPTIONS
    return is_spelled_variously or (is_lower_case and titles.asks(title))


def _find_particulars(answers: Answers, title: str, is_invited: bool) -> Kind | None:
    """What people type that is no answer to code: who and where they are."""
    if share(answers, _is_postal_address) >= 0.7 and answers.total() > 2:
        return Kind.PLACES
    words = _mean_words(answers)
    are_proper = share(answers, _is_proper_name) >= 0.6
    for kind, is_mentioned, most_words in (
        (Kind.PLACES, titles.mentions_place(title), 8),
        (Kind.NAMES, titles.mentions_name(title), 4),
    ):
        is_labelled = titles.is_label(title) and words <= most_words and not _is_prose(answers)
        if is_mentioned and (is_labelled or (are_proper and not is_invited)):
            return kind
    if is_invited or answers.total() < FEW_ANSWERS:
        return None
    capitalised = share(answers, lambda answer: answer[0].isupper() and _is_proper_name(answer))
    if capitalised >= 0.8 and (words >= 1.7 or not titles.asks(title)):
        return Kind.NAMES
    are_handles = len(answers) == answers.total() and all(answer.isascii() and " " not in answer for answer in answers)
    return Kind.CODES if are_handles and not titles.asks(title) else None


def _is_proper_name(answer: str) -> bool:
    """A few words, none in lower case but for a particle, as in "Rio de Janeiro". Capitals alone are shouting."""
    words = answer.split()
    inner = [word for word in words[1:-1] if len(word) > 3]
    is_shouted = answer.isupper() and len(words) > 1
    return (
        count_words(answer) <= 4 and not is_shouted and not any(w[0].islower() for w in (words[0], *inner, words[-1]))
    )


def _is_postal_address(answer: str) -> bool:
    """A number among a few words, many of them with a capital."""
    words = answer.split()
    later = [word for word in words[1:] if word[0].isalpha()]
    has_number = any(word[0].isdigit() for word in words)
    is_short = 1 < len(words) <= 14 and not answer.endswith((".", "!", "?"))
    return has_number and is_short and sum(word.istitle() for word in later) >= max(0.4 * len(later), 1)
