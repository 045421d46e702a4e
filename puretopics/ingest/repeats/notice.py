"""Count what was discounted, and say it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from puretopics.advice import Message, Setting, without_subjects
from puretopics.notices import counted

#: The subject of every note on repeated matter.
REPEATS = "repeats"
_MOST_QUOTED = 5
_LONGEST_QUOTATION = 100


@dataclass(frozen=True)
class Discounted:
    """Numbers of documents. They add up over batches."""

    #: Those that lost a passage, a handle and a quoted reply.
    shortened: int = 0
    handles: int = 0
    quotes: int = 0
    #: For each passage, those that lost it, and those that are copies of it.
    removed: Counter[int] = field(default_factory=Counter)
    copies: Counter[int] = field(default_factory=Counter)

    def __add__(self, other: Discounted) -> Discounted:
        return Discounted(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    def notes(
        self,
        openings: Mapping[int, str],
        earlier: tuple[str, ...] = (),
        *,
        of_copies: str = "which still count in the shares",
    ) -> tuple[str, ...]:
        """The `earlier` notes of a model, with these in place of those on repeated matter, if there are any."""
        parts = []
        if self.shortened:
            parts.append(f"repeated text in {counted(self.shortened, 'document')}{_examples(self.removed, openings)}")
        if self.copies:
            copies = counted(self.copies.total(), "document")
            parts.append(f"{copies} as copies or near-copies, {of_copies}{_examples(self.copies, openings)}")
        if self.quotes:
            parts.append(f"the quoted replies in {counted(self.quotes, 'document')}")
        if self.handles:
            parts.append(f"the @handles in {counted(self.handles, 'document')}")
        if not parts:
            return earlier
        return (
            *without_subjects(earlier, REPEATS),
            *(Message(f"Discounted {part}.", subject=REPEATS) for part in parts),
            Message(
                "Discounted text does not shape the topics; with ",
                Setting("keep_repeats", True),
                " it does.",
                subject=REPEATS,
            ),
        )

    def note_passed_over(self, openings: Mapping[int, str], new: Collection[int]) -> str | None:
        """Quote the passages other than the `new` ones, so that the user can judge them too."""
        documents = self.removed + self.copies
        for passage in new:
            del documents[passage]
        examples = _examples(documents, openings)
        return f"Repeated text that was not taken for a new subject{examples}." if examples else None


def _examples(documents: Counter[int], openings: Mapping[int, str]) -> str:
    """The commonest passages, each with its number of documents."""
    ranked = sorted((-count, openings[passage]) for passage, count in documents.items() if passage in openings)
    shown = [f'"{_shorten(text)}" ({-count:,})' for count, text in ranked[:_MOST_QUOTED]]
    more = f"; and {len(documents) - len(shown):,} more" if len(documents) > len(shown) else ""
    return f": {'; '.join(shown)}{more}" if shown else ""


def _shorten(text: str) -> str:
    text = "".join(filter(str.isprintable, " ".join(text.split())))
    return text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION].rsplit(" ", 1)[0] + " ..."
