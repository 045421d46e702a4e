"""What the user asks of a fit."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError

MODES = ("auto", "exact", "robust")
ORDERS = ("auto", "full")

#: Told what a long job is doing now.
Progress = Callable[[str], None]


def silent(message: str) -> None:
    """The `Progress` that shows nothing."""


@dataclass(frozen=True)
class FitOptions:
    #: None to choose it.
    n_topics: int | None = None
    mode: str = "auto"
    refine: bool = True
    order: str = "auto"
    seed: int = 0
    #: Let repeated passages, copies, quoted replies and @handles count as any other text.
    keep_repeats: bool = False
    #: Look for subtopics too.
    tree: bool = False
    #: Cut documents into passages, and fit one topic a passage.
    passages: bool = False
    #: Where the documents' vectors come from, as `VectorSpace.source`; None if they have none.
    vectors: str | None = None
    #: Cut documents into sentences and clauses, so that each may mention several topics.
    sentences: bool = False
    #: The column whose groups' word habits are taken out, and the period by which its dates are grouped.
    across: str | None = None
    period: str | None = None

    def __post_init__(self) -> None:
        if self.n_topics is not None:
            require_whole(self.n_topics, 1, Setting("n_topics"), '"auto" or ')
            object.__setattr__(self, "n_topics", int(self.n_topics))
        require_whole(self.seed, 0, Setting("random_state"))
        object.__setattr__(self, "seed", int(self.seed))
        for name, value, allowed in (("mode", self.mode, MODES), ("order", self.order, ORDERS)):
            if value not in allowed:
                raise PureTopicsError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
        for name in ("refine", "keep_repeats", "tree", "passages", "sentences"):
            if getattr(self, name) not in (True, False):
                raise PureTopicsError(f"{name} must be True or False, not {getattr(self, name)!r}.")
        if self.passages and self.sentences:
            either = Message(Setting("passages", True), " or ", Setting("sentences", True))
            raise PureTopicsError("Documents are cut in one way only. Give ", either, ", not both.")
        if self.vectors is not None and not self.refine:
            raise PureTopicsError(
                "Vectors come in with refinement. Leave out ",
                Setting("refine", False),
                ", or the encoder or embeddings.",
            )
        if self.order == "full" and self.mode == "robust":
            either = Message(Setting("mode", "robust"), " or ", Setting("order", "full"))
            raise PureTopicsError("The full order works on exact counts. Leave out ", either, ".")
        self._check_across()

    def _check_across(self) -> None:
        if self.across is None:
            if self.period is not None:
                raise PureTopicsError(Setting("period"), " groups the dates of ", Setting("across"), ". Give that too.")
            return
        if not isinstance(self.across, str) or not self.across.strip():
            given = repr(self.across) if isinstance(self.across, str) else f"a {type(self.across).__name__}"
            raise PureTopicsError(Setting("across"), f" must be the name of one of the input's columns, not {given}.")
        if self.mode == "exact" or self.order == "full":
            exact = Setting("mode", "exact") if self.mode == "exact" else Setting("order", "full")
            raise PureTopicsError(
                "Groups with word habits do not follow the exact model. Leave out ",
                exact,
                " or ",
                Setting("across"),
                ".",
            )


def require_whole(value: object, least: int, subject: Setting, otherwise: str = "") -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PureTopicsError(subject, f" must be {otherwise}a whole number, {least} or more, not {value!r}.")
