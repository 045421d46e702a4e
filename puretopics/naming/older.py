"""The names that files before format 3 do not store: lists of a few phrases. These rules must not change."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations, count

from puretopics.ingest.text.unicode_blocks import is_unspaced
from puretopics.records import Scored
from puretopics.word_forms import stem

LONGEST = 40
_MOST_PHRASES = 3
_POOLED = 8
#: A further phrase must score this share of the first.
_WORTH_ADDING = 0.3
#: A longer phrase takes the place of one that it holds if it scores this share of it.
_WORTH_EXTENDING = 0.8
_UNNAMED = "unnamed"


def compose_names(candidates: Sequence[Sequence[tuple[str, float]]], taken: Iterable[str] = ()) -> list[str]:
    """A name for each topic, from its scored phrases or words. None equals another or one of `taken`, in any case.

    The topic with the strongest phrase chooses first. Only where its phrases give no other name is one numbered.
    """
    usable = [
        sorted((entry for entry in phrases if any(map(str.isalpha, entry[0]))), key=lambda entry: -entry[1])
        for phrases in candidates
    ]
    used = {_identity(name) for name in taken}
    names = [""] * len(usable)
    for topic in sorted(range(len(usable)), key=lambda topic: -usable[topic][0][1] if usable[topic] else 0):
        names[topic] = next(name for name in _options(usable[topic]) if _identity(name) not in used)
        used.add(_identity(names[topic]))
    return names


def pool_phrases(phrase_lists: Sequence[Sequence[tuple[str, float]]], weights: Sequence[float]) -> Scored:
    """The scored phrases of a group of topics of these sizes.

    What members share adds up, and each phrase chosen halves the say of the members that it speaks for.
    """
    total = float(sum(weights))
    says = [float(weight) / total if total else 1 / len(weights) for weight in weights]
    members = [[(roots(text), score) for text, score in phrases] for phrases in phrase_lists]
    left = {text: _score_by_member(roots(text), members) for phrases in phrase_lists for text, _ in phrases}
    chosen: list[tuple[str, float]] = []
    while left and len(chosen) < _POOLED:
        worth = {text: sum(says[member] * score for member, score in row.items()) for text, row in left.items()}
        best = max(worth, key=worth.__getitem__)
        chosen.append((best, worth[best]))
        says = [say / 2 if left[best].get(member) else say for member, say in enumerate(says)]
        left = {text: row for text, row in left.items() if roots(text) != roots(best)}
    return tuple(chosen)


def _score_by_member(phrase: frozenset[str], members: list[list[tuple[frozenset[str], float]]]) -> dict[int, float]:
    """A phrase also speaks for a member that has it within a longer one: "card" for "virtual card"."""
    scores: dict[int, float] = {}
    for member, phrases in enumerate(members):
        for own, score in phrases:
            if phrase <= own:
                scores[member] = max(score, scores.get(member, score))
    return scores


@lru_cache(maxsize=1 << 14)
def roots(phrase: str) -> frozenset[str]:
    """The words of a phrase without case or common endings; in an unspaced script, its pairs of characters."""
    found: set[str] = set()
    for word in re.split(r"[\s/-]+", phrase.casefold()):
        if any(map(is_unspaced, word)):
            found.update(word[at : at + 2] for at in range(max(len(word) - 1, 1)))
        else:
            found.add(stem(word))
    return frozenset(found)


def _options(phrases: list[tuple[str, float]]) -> Iterable[str]:
    """Names from the best to the last resort."""
    short = [entry for entry in phrases if len(entry[0]) <= LONGEST]
    if short:
        first = _join(short)
    elif phrases:
        first = phrases[0][0][: LONGEST - 1] + "\u2026"
    else:
        first = _UNNAMED
    yield first
    texts = [text for text, _ in short[:10]]
    for size in (2, 3, 1):
        yield from (", ".join(parts) for parts in combinations(texts, size) if _fit_together(parts))
    yield from (f"{first} ({number})" for number in count(2))


def _join(phrases: list[tuple[str, float]]) -> str:
    """The best few that share no word."""
    parts: list[str] = []
    for text, score in phrases:
        if parts and (len(parts) == _MOST_PHRASES or score < _WORTH_ADDING * phrases[0][1]):
            break
        longer = [other for other, worth in phrases if roots(text) < roots(other) and worth >= _WORTH_EXTENDING * score]
        fitting = [option for option in (*longer, text) if _fit_together([*parts, option])]
        parts += fitting[:1]
    for whole, _ in phrases:  # "virtual card, disposable" reads better as one phrase, if the documents have it.
        inside = [part for part in parts if roots(part) <= roots(whole)]
        merged = list(dict.fromkeys(whole if part in inside else part for part in parts))
        if len(inside) > 1 and _fit_together(merged):
            parts = merged
    return ", ".join(parts)


def _fit_together(parts: Sequence[str]) -> bool:
    apart = all(roots(one).isdisjoint(roots(other)) for one, other in combinations(parts, 2))
    return apart and len(", ".join(parts)) <= LONGEST


def _identity(name: str) -> frozenset[str]:
    """The same words in another order or with other endings are the same name."""
    return roots(name.replace(",", " ").strip())
