"""What several topics might be called together, by what each keeps. Needs numpy alone."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from puretopics.model.fitted import Fitted
from puretopics.naming.headings import load_headings
from puretopics.naming.lexicon import WEAK, find_and, find_more
from puretopics.naming.wording import LONGEST, identify, join_names, share_a_word
from puretopics.records import Scored

_KEPT = 10
#: A name is to be true of this share of the documents.
_MOST = 0.5
#: And two headings together of this share.
_NEARLY_ALL = 0.65
#: Where a heading has 1, the factors on one that a member has too, on a phrase, on two headings together and on
#: two of the members' names.
_ALL = 0.75
_PHRASE = 0.7
_PAIR = 0.7
_MEMBERS = 0.5
#: How much a name's being peculiar to the union counts.
_PECULIARITY = 0.5


def pool_phrases(model: Fitted, rows: Sequence[int]) -> Scored:
    """The members' phrases with their shares of the union. "Card" is also true of what "virtual card" is."""
    weights = model.weights[list(rows)] / model.weights[list(rows)].sum()
    members = [[(identify(text), share) for text, share in model.topics[row].phrases] for row in rows]
    pooled: dict[frozenset[str], tuple[str, float]] = {}
    for row in rows:
        for text, _ in model.topics[row].phrases:
            words = identify(text)
            shares = [max((share for own, share in phrases if words <= own), default=0) for phrases in members]
            pooled.setdefault(words, (text, round(float(weights @ shares), 2)))
    return tuple(sorted(pooled.values(), key=lambda phrase: -phrase[1])[:_KEPT])


def pool_headings(model: Fitted, rows: Sequence[int]) -> Scored:
    total = model.weights[list(rows)].sum()
    pooled = [(name, round(float(mass / total), 2)) for name, mass in _sum_headings(model, rows).items()]
    return tuple(sorted(pooled, key=lambda heading: -heading[1])[:_KEPT])


def propose_union(model: Fitted, rows: Sequence[int]) -> list[tuple[str, float]]:
    """Names with their scores."""
    total = float(model.weights[list(rows)].sum())
    everywhere = _sum_headings(model, range(len(model)))
    headings = dict(pool_headings(model, rows))
    fits = {name: share * min(share * total / everywhere[name], 1) ** _PECULIARITY for name, share in headings.items()}
    above = load_headings().list_above
    # Of two headings that are equally true, the narrower says more.
    names = [(name, fits[name] * 1.15 ** len(above(name))) for name, share in headings.items() if share >= _MOST]
    # A member may have the heading already, for what the others leave of it.
    members = {model.names[row] for row in rows}
    names += [(f"{name} (all)", _ALL * score) for name, score in names if name in members]
    for one, other in combinations(headings, 2):
        share = _find_share_of_either(model, rows, one, other)
        is_apart = (
            one not in above(other) and other not in above(one) and join_names(one, other, " and ").count(" and ") == 1
        )
        if is_apart and share >= max(_NEARLY_ALL, 1.3 * headings[one]):
            peculiarity = (fits[one] + fits[other]) / (headings[one] + headings[other])
            names.append((join_names(one, other, " and "), _PAIR * share * peculiarity))
    for text, share in (*pool_phrases(model, rows), *_find_shared_heads(model, rows)):
        last = text.split()[-1].lower()
        says_little = last.endswith("ed") or (" " not in text and last.removesuffix("s") in WEAK)
        if share >= _MOST and not says_little:
            names.append((text, _PHRASE * share))
    return [name for name in names if len(name[0]) <= LONGEST] + _propose_by_members(model, rows)


def _find_shared_heads(model: Fitted, rows: Sequence[int]) -> list[tuple[str, float]]:
    """The last words that several members' best phrases have: "cards" for "new card" and "virtual cards"."""
    sharing = defaultdict(list)
    for row in rows:
        for text, _ in model.topics[row].phrases[:1]:
            sharing[identify(text.split()[-1])].append((text.split()[-1], float(model.weights[row])))
    total = float(model.weights[list(rows)].sum())
    return [
        (max((word for word, _ in heads), key=len), sum(weight for _, weight in heads) / total)
        for heads in sharing.values()
        if len(heads) > 1
    ]


def _propose_by_members(model: Fitted, rows: Sequence[int]) -> list[tuple[str, float]]:
    """The names of the two largest, or that of the largest with a sign that there is more."""
    first, second = sorted(rows, key=lambda row: (model.topics[row].is_remainder, -model.weights[row]))[:2]
    more = find_more(model.language or "en")
    one = model.names[first].removesuffix(more)
    other = model.names[second].removesuffix(more)
    names = [(one + more, 0.2)]
    conjunction = find_and(model.language or "en")
    share = float(model.weights[[first, second]].sum() / model.weights[list(rows)].sum())
    # The second is written as the documents have it, and not with the capital of a name.
    spellings = {text.casefold(): text for text, _ in model.topics[second].phrases}
    pair = join_names(one, spellings.get(other.casefold(), other), conjunction)
    if pair.count(conjunction) > 1:
        pair = f"{one} / {other}"
    if len(pair) <= LONGEST + 10 and ":" not in pair and not model.topics[second].is_remainder:
        names.append((pair, _MEMBERS * share * (0.9 if share_a_word(one, other) else 1)))
    return names


def _sum_headings(model: Fitted, rows: Sequence[int]) -> dict[str, float]:
    """The share of the corpus that each heading is true of in these topics."""
    masses: dict[str, float] = defaultdict(float)
    for row in rows:
        for name, share in _with_wholes(model.topics[row].headings or ()).items():
            masses[name] += share * float(model.weights[row])
    return masses


def _with_wholes(headings: Scored) -> dict[str, float]:
    """What is true of a part is true of the whole."""
    shares = dict(headings)
    for name, share in headings:
        for whole in load_headings().list_above(name):
            shares[whole] = max(shares.get(whole, 0), share)
    return {name: share for name, share in shares.items() if share > 0}


def _find_share_of_either(model: Fitted, rows: Sequence[int], one: str, other: str) -> float:
    members = [_with_wholes(model.topics[row].headings or ()) for row in rows]
    shares = [max(headings.get(one, 0), headings.get(other, 0)) for headings in members]
    return float(model.weights[list(rows)] @ shares / model.weights[list(rows)].sum())
