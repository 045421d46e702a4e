"""From text to counts: `count_terms` on each batch, `choose_vocabulary` once, then `Vocabulary.project`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from puretopics.ingest.text.options import TextOptions

if TYPE_CHECKING:
    from puretopics.ingest.text.choosing import choose_vocabulary
    from puretopics.ingest.text.frequencies import TermFrequencies
    from puretopics.ingest.text.terms import TermCounts, count_terms
    from puretopics.ingest.text.vocabulary import Vocabulary

__all__ = ["TermCounts", "TermFrequencies", "TextOptions", "Vocabulary", "choose_vocabulary", "count_terms"]

# Loaded on first use, so that the command line can read TextOptions without numpy.
_HOMES = {
    "TermFrequencies": "frequencies",
    "TermCounts": "terms",
    "Vocabulary": "vocabulary",
    "choose_vocabulary": "choosing",
    "count_terms": "terms",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
