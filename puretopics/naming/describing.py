"""A line on what each topic's documents are about. Needs numpy alone."""

from collections.abc import Sequence

from puretopics.model.fitted import Fitted
from puretopics.model.top_words import top_words
from puretopics.naming.headings import load_headings
from puretopics.naming.wording import identify, share_a_word, within_sentence
from puretopics.records import Scored

REMAINDER = "Documents that share no subject."
_MENTIONED = 4
#: The shares from which a heading or phrase is said to be true of most documents, and a part of a heading is named.
_MOST = 0.5
_SOME = 0.2


def describe_topics(model: Fitted) -> list[str]:
    """A line a row. A file from before format 3 stores none, so its lines are made of its phrases or top words."""
    if all(topic.description for topic in model.topics):
        return [topic.description or "" for topic in model.topics]
    return [
        topic.description or describe_words([text for text, _ in topic.phrases] or words)
        for topic, words in zip(model.topics, top_words(model, _MENTIONED), strict=True)
    ]


def describe_words(words: Sequence[str]) -> str:
    return f"Typical words are {_enumerate(_keep_apart(words), quoted=True)}." if words else "It has no documents."


def describe(headings: Scored, phrases: Scored) -> str:
    """Such as: Mostly about sport, including golf and tennis; often mentions "Ryder Cup" and "final"."""
    shares = dict(phrases)
    mentioned = _keep_apart(list(shares))
    # Only the best heading is sure enough to be stated.
    if headings and headings[0][1] >= _MOST:
        subject = headings[0][0]
        parts = [
            name for name, share in headings if share >= _SOME and load_headings().list_above(name)[:1] == [subject]
        ]
        opening = f"Mostly about {within_sentence(subject)}"
        parts = [part for part in parts if not share_a_word(part, subject)]
        if parts:
            opening += f", including {_enumerate(list(map(within_sentence, parts[:2])))}"
        mentioned = _keep_apart([text for text in shares if not identify(text) <= identify(subject)])
        return f"{opening}; typical mentions are {_enumerate(mentioned, quoted=True)}." if mentioned else f"{opening}."
    if mentioned[1:] and shares[mentioned[0]] >= _MOST:
        return f"Most mention \u201c{mentioned[0]}\u201d; also typical are {_enumerate(mentioned[1:], quoted=True)}."
    return f"Typical mentions are {_enumerate(mentioned, quoted=True)}." if mentioned else describe_words([])


def _keep_apart(phrases: Sequence[str]) -> list[str]:
    """The first few, without those that hold an earlier one or lie within it."""
    kept: list[str] = []
    for phrase in phrases:
        words = identify(phrase)
        is_repeated = any(words <= identify(other) or identify(other) <= words for other in kept)
        if not is_repeated and len(kept) < _MENTIONED:
            kept.append(phrase)
    return kept


def _enumerate(items: Sequence[str], *, quoted: bool = False) -> str:
    *others, last = [f"\u201c{item}\u201d" for item in items] if quoted else items
    return f"{', '.join(others)} and {last}" if others else last
