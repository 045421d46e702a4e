"""What the respondents wrote for one question, and so its base."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Self

from puretopics.ingest.read.questions import Columns, Question
from puretopics.ingest.text.nonanswers import says_nothing

#: What programs write in an empty cell. People type some of them too.
_MISSING_MARKS = frozenset(["NA", "NaN", "nan", "NULL", "#N/A", "#NULL!", "-99"])


@dataclass(frozen=True)
class Answers:
    #: By the row of each respondent who answered. A line break parts the boxes, since it ends a sentence.
    texts: dict[int, str]
    #: By row, for those who wrote only such as "n/a": the first such box.
    non_answers: dict[int, str]
    n_respondents: int

    @classmethod
    def of(cls, question: Question, columns: Columns, missing: Collection[str] = ()) -> Self:
        """`missing` are the marks that stand for a blank, unless the question has real blanks."""
        texts = {}
        non_answers = {}
        rows = list(zip(*(columns[name] for name in question.columns), strict=True))
        blanks = {""} if any("" in cells for cells in rows) else {"", *missing}
        for row, cells in enumerate(rows):
            filled = [cell for cell in map(str.strip, cells) if cell not in blanks]
            if said := [cell for cell in filled if not says_nothing(cell)]:
                texts[row] = "\n".join(said)
            elif filled:
                non_answers[row] = filled[0]
        return cls(texts, non_answers, len(rows))

    @property
    def n_blank(self) -> int:
        return self.n_respondents - len(self.texts) - len(self.non_answers)

    def describe_base(self) -> str:
        usual = Counter(" ".join(text.split())[:30] for text in self.non_answers.values()).most_common(1)
        such = f" (such as “{usual[0][0]}”)" if usual else ""
        return (
            f"Of {self.n_respondents:,} {'respondent' if self.n_respondents == 1 else 'respondents'}, "
            f"{len(self.texts):,} answered, {len(self.non_answers):,} gave a non-answer{such} "
            f"and {self.n_blank:,} left it blank."
        )


def find_missing_marks(columns: Columns, closed: Iterable[str]) -> set[str]:
    """Those that also stand in the `closed` columns, where nobody can have typed them."""
    return {mark for name in closed for mark in _MISSING_MARKS.intersection(columns[name])}
