"""What became of a survey's questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from puretopics.ingest.read.column_kinds import Kind
from puretopics.ingest.read.questions import Question
from puretopics.report.charts import Chart
from puretopics.report.quotes import Quote
from puretopics.surveys.answers import Answers
from puretopics.surveys.respondents import Respondents
from puretopics.surveys.weighting import Weights


@dataclass(frozen=True)
class Theme:
    """A topic, as this wave's answers have it."""

    #: Its row in the model, and its number.
    row: int
    number: int
    name: str
    description: str
    words: list[str]
    #: Those who mention it; their share of those who answered; and the 95% interval of that.
    #: Only the share and its interval are weighted.
    mentions: int
    share: float
    low: float
    high: float
    examples: list[Quote]
    is_remainder: bool


@dataclass(frozen=True)
class Coded:
    """A question and what became of it. Without themes, its answers are listed."""

    question: Question
    key: str
    answers: Answers
    #: The commonest first, and a remainder last.
    themes: Sequence[Theme] = ()
    #: By the row of each respondent who answered, the numbers of their topics.
    codes: dict[int, tuple[int, ...]] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    #: Why it has no themes, or what to know of them.
    notes: Sequence[str] = ()
    #: The name of its model's file, and whether that model is an earlier one.
    model_file: str | None = None
    is_kept: bool = False
    has_failed: bool = False
    weights: Weights | None = None

    @property
    def n_uncoded(self) -> int:
        return sum(not numbers for numbers in self.codes.values())

    def describe_codes(self) -> str:
        several = sum(len(numbers) > 1 for numbers in self.codes.values())
        base = (
            f"Shares are of the {len(self.codes):,} who answered. They need not add up to 100%: "
            f"{several:,} {'has' if several == 1 else 'have'} several topics, and {self.n_uncoded:,} none."
        )
        return base if self.weights is None else f"{base} {self.weights.describe()}"


@dataclass(frozen=True)
class Results:
    respondents: Respondents
    questions: Sequence[Coded]
    #: What each column holds that is in no open question.
    left: dict[str, Kind]
