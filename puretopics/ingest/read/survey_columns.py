"""What a plain fit, which makes one text of a row, reads of a table with several questions, and says of them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from puretopics.advice import Action, Caution, Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_kinds import FEW_ANSWERS, Kind
from puretopics.ingest.read.column_names import fold, is_sentence
from puretopics.ingest.read.question_titles import asks
from puretopics.ingest.read.questions import Columns, Question, describe_left, find_questions
from puretopics.ingest.read.text_columns import is_appendix, is_item, is_usual
from puretopics.notices import counted, listed

_SMALLEST_GRID = 3


def has_only_grid(columns: Columns, labels: Mapping[str, str]) -> bool:
    """Whether, whatever its header, the table has several columns of one scale or of tick boxes, and no open text."""
    options = [frozenset(cells) - {""} for cells in columns.values()]
    worded = [values for values in options if any(" " in value for value in values)]
    n_scales = max(Counter(values for values in worded if len(values) > 1).values(), default=0)
    n_ticks = sum(len(values) == 1 for values in worded)
    return max(n_scales, n_ticks) >= _SMALLEST_GRID and not find_questions(columns, labels).questions


def choose_in_survey(
    source: str, detect: Callable[[], list[str]], columns: Columns, labels: Mapping[str, str]
) -> tuple[list[str], Message | None]:
    """Of the columns that `detect` finds in any table, the open questions with all their boxes; and the advice."""
    findings = find_questions(columns, labels)
    try:
        chosen = detect()
    except PureTopicsError:
        chosen = []
    if is_item(chosen) or list(map(fold, chosen)) == ["text"]:
        return chosen, tell_of_other_text(source, chosen, columns, labels)
    if not findings.questions:
        if chosen and all(_may_be_text(name, columns, findings.left) for name in chosen):
            return chosen, None
        raise PureTopicsError(
            f"{source} has no open text. Its columns hold {describe_left(findings.left)}. To fit one all the same, ",
            "name it with ",
            Setting("text_column"),
            f": {listed(columns, 10)}.",
        )
    read = [question for question in findings.questions if set(question.columns) & set(chosen)] or findings.questions
    left = [question for question in findings.questions if question not in read]
    return [name for question in read for name in question.columns], _advise(source, read, left)


def tell_of_other_text(
    source: str, chosen: Sequence[str], columns: Columns, labels: Mapping[str, str]
) -> Message | None:
    """Of a table whose header is not plainly a survey's. What goes with a ticket or a paper is not told of."""
    if is_item(chosen):
        return None
    is_whole_text = list(map(fold, chosen)) == ["text"]

    def may_be_question(name: str) -> bool:
        if name.isdigit() or is_whole_text:
            return "?" in labels.get(name, name)
        goes_with_text = is_usual(name) or is_appendix(name)
        return asks(labels.get(name, name)) or (not goes_with_text and _has_sentences(columns[name]))

    candidates = {name: cells for name, cells in columns.items() if name in chosen or may_be_question(name)}
    if len(candidates) < 2:
        return None
    questions = find_questions(candidates, labels).questions
    read = [question for question in questions if set(question.columns) <= set(chosen)]
    left = [question for question in questions if question not in read]
    return _advise(source, read, left) if len(questions) > 1 or left else None


def _may_be_text(name: str, columns: Columns, kinds: Mapping[str, Kind]) -> bool:
    """A few rows cannot show what a column is, and messages that come again and again are still texts."""
    if name not in columns or len(columns[name]) < FEW_ANSWERS:
        return True
    picked = [other for other, kind in kinds.items() if kind in (Kind.CHOICES, Kind.TICKS)]
    stands_alone = picked == [name] and not asks(name)
    return (is_usual(name) or stands_alone) and _has_sentences(columns[name])


def _has_sentences(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:200] if cell]
    return 5 * sum(map(is_sentence, filled)) > len(filled)


def _advise(source: str, read: Sequence[Question], left: Sequence[Question]) -> Message:
    """The command comes last, where a terminal gives it a line of its own."""
    if len(read) == 1 and not left:
        return Message(f"{source} looks like a survey. To give each answer all its themes: ", Action("survey"))
    told = []
    if len(read) > 1:
        told.append(f"{len(read)} open questions are joined into one text: {_list_titles(read)}.")
    if left:
        verb = "is" if len(left) == 1 else "are"
        told.append(f"{counted(len(left), 'open question')} {verb} left out: {_list_titles(left)}.")
    return Caution(f"{source}: {' '.join(told)} To find the themes of each question on its own: ", Action("survey"))


def _list_titles(questions: Sequence[Question]) -> str:
    return listed(question.title for question in questions)
