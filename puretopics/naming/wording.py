"""How names are written, and when two are the same. Needs the standard library alone."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import count

from puretopics.naming.headings import load_headings
from puretopics.naming.lexicon import LINKS
from puretopics.naming.older import roots

LONGEST = 48
OTHER = "Other"
#: Headings that start with a name, or else keep their capital inside a sentence.
_PROPER = ("American", "Israeli", "Christianity", "Islam", "Judaism", "Buddhism")


def capitalise(phrase: str) -> str:
    """A word with capitals of its own, such as iPhone, stays as it is."""
    first_word = phrase.partition(" ")[0]
    return phrase[0].upper() + phrase[1:] if first_word.islower() and len(phrase[0].upper()) == 1 else phrase


def within_sentence(name: str) -> str:
    """A general heading without the capital that it has only as a heading. Other text stays as it is."""
    first, *others = name.split()
    is_title = bool(others) and others[0].istitle()
    if name not in load_headings() or not first[1:].islower() or is_title or first.startswith(_PROPER):
        return name
    return name[0].lower() + name[1:]


def join_names(one: str, other: str, conjunction: str) -> str:
    """Beside another, the heading "Rivers and lakes" is just "Rivers"."""
    return f"{_shorten(one, one)}{conjunction}{_shorten(other, within_sentence(other))}"


def _shorten(name: str, written: str) -> str:
    words = written.split()
    return words[0] if name in load_headings() and words[1:-1] == ["and"] else written


@lru_cache(maxsize=1 << 14)
def identify(name: str) -> frozenset[str]:
    """The same words in another order, or with other endings or links, are the same name."""
    words = name.replace(",", " ").replace(":", " ").casefold().split()
    return roots(" ".join([word for word in words if word not in LINKS] or words))


def share_a_word(one: str, other: str) -> bool:
    return not identify(one).isdisjoint(identify(other))


def pick_distinct(options: list[list[tuple[str, float]]], taken: Iterable[str]) -> list[str]:
    """A name for each list of scored options, none the same as another or as one that is taken.

    The best option of all is given first. Only where a list has no other is a name numbered.
    """
    used = set(map(identify, taken))
    names: dict[int, str] = {}
    offers = [(-score, place, text) for place, scored in enumerate(options) for text, score in scored]
    for _, place, text in sorted(offers):
        if place not in names and identify(text) not in used:
            names[place] = capitalise(text)
            used.add(identify(text))
    for place, scored in enumerate(options):
        if place not in names:
            best = capitalise(max(scored, key=lambda option: option[1])[0])
            numbered = (f"{best} ({number})" for number in count(2))
            names[place] = next(name for name in numbered if identify(name) not in used)
            used.add(identify(names[place]))
    return [names[place] for place in range(len(options))]
