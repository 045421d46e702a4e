"""What the user asks of a survey."""

from dataclasses import dataclass

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.text.options import TextOptions
from puretopics.options import FitOptions


@dataclass(frozen=True)
class SurveyRequest:
    #: The folder to write, or None to write nothing.
    output: str | None = None
    by: tuple[str, ...] = ()
    #: The questions to code, as the user named them. With none, all that are found.
    questions: tuple[str, ...] = ()
    #: An earlier wave's folder, whose models are to be used.
    models: str | None = None
    refit: bool = False
    list_only: bool = False
    title: str | None = None
    fitting: FitOptions = FitOptions()
    words: TextOptions = TextOptions()
    #: The column of the respondents' weights.
    weights: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.weights, str | None):
            raise PureTopicsError(Setting("weights"), " must be the name of a column. Put the weights in the table.")
        if self.models is not None and self.refit:
            raise PureTopicsError(
                Setting("models"), " keeps the earlier codes, and ", Setting("refit"), " makes new ones. Give only one."
            )

    @property
    def has_fit_options(self) -> bool:
        return self.fitting != FitOptions() or self.words != TextOptions()
