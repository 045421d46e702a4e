"""What a job has to say, kept for the page."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from puretopics.advice import Action, Caution, Message, Remedy, Setting, is_technical, reword
from puretopics.flags import in_flags
from puretopics.notices import Notify
from puretopics.options import Progress, silent
from puretopics.output.standard_streams import Step

#: The settings that the page itself offers.
_ON_THE_PAGE: dict[Remedy, str] = {
    Setting("n_topics"): "the number of topics",
    Setting("text_column"): "the boxes above",
    Setting("score"): "“Score”",
    Setting("weights"): "“Weights”",
}


class Messages:
    """A job's `notify` and `progress`. Notices also go to the terminal."""

    def __init__(self, tell: Notify, inputs: Sequence[str]) -> None:
        self._tell = tell
        self._inputs = inputs
        self._show: Progress = silent
        self._untold: list[str] = []
        self._withheld: list[str] | None = None
        #: The steps of the work so far, and the share of the last that is done, if that is known.
        self.steps: list[str] = []
        self.done: float | None = None

    def notify(self, notice: str) -> None:
        if self._withheld is not None:
            self._withheld.append(notice)
            return
        self._tell(notice)
        if not is_technical(notice):
            worded = self.word(notice)
            self._untold.append(Caution(worded) if isinstance(notice, Caution) else worded)

    def progress(self, step: str) -> None:
        """A step that counts, as "Reading: 500 documents" does, takes the place of its last count."""
        self._show(step)
        name = step.partition(":")[0]
        self.steps = [*(earlier for earlier in self.steps if earlier.partition(":")[0] != name), step]
        self.done = step.done if isinstance(step, Step) else None

    @contextmanager
    def showing(self, show: Progress) -> Iterator[None]:
        """For the work that is done before there is a page."""
        self._show = show
        try:
            yield
        finally:
            self._show = silent

    @contextmanager
    def withholding(self) -> Iterator[list[str]]:
        """For work that is repeated at every key, or that shows its notices itself. They go only into this list."""
        self._withheld = []
        try:
            yield self._withheld
        finally:
            self._withheld = None

    def take_notices(self) -> list[str]:
        notices = self._untold
        self._untold = []
        return list(dict.fromkeys(notices))

    def word(self, message: str) -> str:
        """A remedy that the page does not offer is given as a command."""

        def wording(remedy: Remedy) -> str:
            if isinstance(remedy, Action) and remedy.verb == "split" and remedy.topics:
                return f"go to topic {remedy.topics[0]} and press Split."
            if isinstance(remedy, Action) and remedy.verb == "merge" and remedy.topics:
                return "drag one onto the other."
            return _ON_THE_PAGE.get(remedy) or in_flags(Message(remedy), inputs=self._inputs)

        return reword(message, wording)
