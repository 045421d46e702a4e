"""The phrases of a topic's own documents that might name it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary
from puretopics.ingest.text.frequencies import InputForm
from puretopics.model.top_words import tellingness
from puretopics.naming.evidence import Evidence
from puretopics.naming.grammar import Grammar
from puretopics.naming.lexicon import POSSESSIVES
from puretopics.naming.meanings import Meanings
from puretopics.naming.ngrams import count_ngrams, whole_phrases
from puretopics.naming.options import Form, Option
from puretopics.naming.tokens import Kind
from puretopics.naming.wording import LONGEST

_SHORTLIST = 24
#: A phrase is true of a document that has all its words anywhere. This is the weight of their standing together.
_TOGETHER = 0.25
#: A word alike to a phrase's own counts this much of it.
_ALIKE = 0.8
#: If this share of a word's documents negate it, a name must too.
_DENIED = 0.5
#: A document with some of a phrase's words counts this much of their part in it. A short one says less in full.
_PARTLY = 0.25
_PARTLY_IF_SHORT = 0.5
#: The weight of what the model knows of a phrase's words; and the same where their meaning is known too.
_SUPPORT = 0.6
_SUPPORT_BESIDE_MEANING = 0.25


class _Phrase(NamedTuple):
    topic: int
    text: str
    #: The bases of its content words, and whether it negates each.
    words: list[int]
    negates: list[bool]
    documents: int
    style: float


def find_phrases(evidence: Evidence, meanings: Meanings | None, rows: Sequence[int]) -> list[list[Option]]:
    """For each of these topics, the best first."""
    grammar = Grammar(evidence)
    phrases = _weigh_by_model(evidence, _join_forms(grammar, _shortlist(evidence, grammar, rows)))
    words = sorted({word for phrase in phrases for word in phrase.words})
    affirming, denying = _find_holders(evidence, meanings, words)
    by_topic = defaultdict(list)
    for phrase in phrases:
        by_topic[phrase.topic].append(phrase)
    found = []
    for row in rows:
        own = by_topic[row]
        options = _measure(evidence, grammar, meanings, own, affirming, denying) if own else []
        found.append(sorted(options, key=lambda option: (-option.score, option.text)))
    return found


def _shortlist(evidence: Evidence, grammar: Grammar, wanted: Sequence[int]) -> list[_Phrase]:
    """Each topic's best phrases, by the documents that hold them word for word."""
    tokens = evidence.tokens
    weights = evidence.model.weights
    ngrams = count_ngrams(tokens, evidence.topics)
    whole = whole_phrases(tokens, ngrams, grammar.is_vague)
    # In a topic of one document no word recurs, and single words must do: they quote nobody.
    single = ngrams[0]
    whole[0] |= (evidence.sizes[single.topic] == 1) & (tokens.kind[single.first] == Kind.CONTENT)
    whole[0] &= ~tokens.piece[single.first]
    parts = []
    for grams, is_whole in zip(ngrams[:-2], whole, strict=False):
        rows = np.flatnonzero(is_whole & np.isin(grams.topic, wanted))
        shares = grams.documents / evidence.sizes[grams.topic]
        own = (shares * weights[grams.topic])[rows] / np.bincount(grams.run, shares * weights[grams.topic])[
            grams.run[rows]
        ]
        styles = grammar.rate(grams, rows)
        scores = shares[rows] ** 0.7 * own * styles
        parts.append((np.full(len(rows), grams.length), rows, grams.topic[rows], styles, scores))
    lengths, rows, homes, styles, scores = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((-scores, homes))
    places = np.arange(len(order)) - np.searchsorted(homes[order], homes[order])
    phrases = []
    for at in order[(places < _SHORTLIST) & (scores[order] > 0)].tolist():
        grams = ngrams[lengths[at] - 1]
        starts = grams.occurrences(rows[at])
        span = np.arange(starts[0], starts[0] + grams.length)
        content = span[tokens.kind[span] == Kind.CONTENT]
        negations = span[tokens.kind[span] == Kind.NEGATION]
        negates = tokens.negated[content] & (content > negations.min(initial=span[-1]))
        text = " ".join(word for word in tokens.spell(starts, grams.length).split() if word.lower() not in POSSESSIVES)
        words = evidence.base[tokens.word[content]].tolist()
        repeats_a_word = len(set(words)) < len(words) and not tokens.piece[content].any()
        if 0 < len(text) <= LONGEST and not repeats_a_word:
            documents = int(grams.documents[rows[at]])
            phrases.append(_Phrase(int(homes[at]), text, words, negates.tolist(), documents, float(styles[at])))
    return phrases


def _join_forms(grammar: Grammar, phrases: list[_Phrase]) -> list[_Phrase]:
    """One for those that differ only in endings and links."""
    forms = defaultdict(list)
    for phrase in phrases:
        forms[phrase.topic, tuple(phrase.words), tuple(phrase.negates)].append(phrase)
    joined = []
    for alike in forms.values():
        best = max(alike, key=lambda phrase: phrase.documents * phrase.style)
        text = grammar.pluralise(best.text) if grammar.is_noun(best.words) and not any(best.negates) else best.text
        joined.append(best._replace(text=text, documents=sum(phrase.documents for phrase in alike)))
    return joined


def _weigh_by_model(evidence: Evidence, phrases: list[_Phrase]) -> list[_Phrase]:
    """The sample is small, so the model, which has seen every document, weighs each phrase by its best word."""
    if not phrases:
        return []
    model = evidence.model
    ids = [""] * len(phrases)
    texts = [phrase.text for phrase in phrases]
    if model.vocabulary.source is InputForm.TEXT:
        batch = Batch(ids, texts=texts)
    else:
        batch = Batch(ids, tokens=[[text, *text.split()] for text in texts])
    counts = Vocabulary.encode(model.vocabulary, batch).tocoo()
    telling = tellingness(model.topic_word, model.frequency)
    homes = np.array([phrase.topic for phrase in phrases])[counts.row]
    support = np.zeros(len(phrases))
    np.maximum.at(support, counts.row, telling[homes, counts.col] / np.maximum(telling.max(1), 1e-300)[homes])
    power = _SUPPORT_BESIDE_MEANING if evidence.is_english else _SUPPORT
    return [
        phrase._replace(style=phrase.style * factor**power)
        for phrase, factor in zip(phrases, support.tolist(), strict=True)
        if factor > 0
    ]


def _find_holders(
    evidence: Evidence, meanings: Meanings | None, words: list[int]
) -> tuple[dict[int, np.ndarray], dict[int, np.ndarray]]:
    """For each word, (documents,): which hold it or one like it, and which negate it."""
    alike = meanings.find_alike(words) if meanings and words else [np.array([word]) for word in words]
    found: tuple[dict[int, np.ndarray], dict[int, np.ndarray]] = {}, {}
    for table, holders in zip((evidence.holders, evidence.deniers), found, strict=True):
        for word, others in zip(words, alike, strict=True):
            holders[word] = np.zeros(len(evidence.topics), np.float32)
            for other in others.tolist():  # The word itself comes last.
                holders[word][table.indices[table.indptr[other] : table.indptr[other + 1]]] = (
                    1 if other == word else _ALIKE
                )
    return found


def _measure(
    evidence: Evidence,
    grammar: Grammar,
    meanings: Meanings | None,
    phrases: list[_Phrase],
    affirming: dict[int, np.ndarray],
    denying: dict[int, np.ndarray],
) -> list[Option]:
    """The phrases of one topic."""
    row = phrases[0].topic
    members = evidence.members[row]
    wholly = np.empty((len(phrases), len(evidence.topics)), np.float32)
    partly = np.empty_like(wholly)
    for place, phrase in enumerate(phrases):
        by_word = []
        is_inverted = False
        for word, negates in zip(phrase.words, phrase.negates, strict=True):
            denials = 0 if negates else denying[word][members].sum()
            is_denied = denials > 0 and denials > _DENIED * affirming[word][members].sum()
            holders = affirming[word] * (1 - denying[word]) if is_denied else affirming[word]
            by_word.append(denying[word] if negates else holders)
            is_inverted |= is_denied or negates
        wholly[place] = reduce(np.minimum, by_word)
        if len(by_word) == 2 and evidence.conjunction in phrase.text:  # "Visa and Mastercard" is half true of either.
            wholly[place] = np.mean(by_word, axis=0)
        partly[place] = wholly[place] if is_inverted else _blend(evidence, members, by_word)
    credit = _PARTLY_IF_SHORT if evidence.is_short and evidence.is_english else _PARTLY
    holds = wholly if evidence.has_pieces else wholly + credit * (partly - wholly)
    shares, fits = evidence.measure(row, holds)
    together = np.minimum([phrase.documents for phrase in phrases] / np.maximum(shares * len(members), 1), 1)
    styles = together**_TOGETHER * [phrase.style for phrase in phrases]
    if meanings:
        nearness = meanings.find_nearness(row, [phrase.words for phrase in phrases]).clip(0.05)
        styles *= (nearness / 0.6) ** 0.5
    options = []
    for place, phrase in enumerate(phrases):
        is_noun = grammar.is_noun(phrase.words) and not any(phrase.negates)
        figures = float(shares[place]), float(fits[place]), float(styles[place])
        text = grammar.restore_capitals(phrase.text)
        options.append(Option(text, Form.NOUN if is_noun else Form.CLAUSE, holds[place], *figures))
    return options


def _blend(evidence: Evidence, members: np.ndarray, by_word: list[np.ndarray]) -> np.ndarray:
    """(documents,): how much of a phrase each holds, where a word counts as far as it marks the topic's `members`."""
    if len(by_word) == 1:
        return by_word[0]
    holders = np.stack(by_word)
    marks = holders[:, members].mean(1) ** 2 / np.maximum(holders @ evidence.stands_for, 1e-9) + 1e-9
    return marks / marks.sum() @ holders
