"""The phrases that tell most of each topic."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import tellingness
from puretopics.naming.composing import Scored, roots
from puretopics.naming.ngrams import Ngrams, count_ngrams, whole_phrases
from puretopics.naming.tokens import Kind, Tokens
from puretopics.word_forms import distinct_words

_PHRASES = 8
#: The most of them that may share words with one.
_ALIKE = 4
_SHORTLIST = 14
#: The sample is assigned this many bytes at a time.
_STEP = 100_000
#: That stops at any of these: (bytes assigned, documents in the smallest topic). The dearer, the fewer will do.
_STOPS = ((0, 60), (190_000, 15), (490_000, 5))
#: A topic takes this many documents, however long they are.
_ENOUGH = 15
#: The topics share this many bytes of text to search.
_SEARCHED = 250_000
#: A phrase says more than a word: the factor for each number of content words.
_LENGTH_FACTORS = np.array([1.0, 1.0, 1.8, 1.9, 1.8])
#: The same for each number of characters or syllables of an unspaced script.
_PIECE_FACTORS = np.array([1.0, 1.0, 1.0, 1.15, 1.4, 1.4, 1.4])
#: A phrase in this many documents earns about half of that.
_FEW = 4
#: A word in more than this share of the documents adds nothing to a phrase.
_EVERYWHERE = 0.6
#: The factor for a word that says little alone: one of these, or one or two small letters, which are mostly a unit.
_VAGUE_FACTOR = 0.3
_VAGUE = re.compile(r"[a-z]{1,2}|(?:year|month|week|day|time|thing|way|side|make|take|work)s?|people|working")


class _Candidate(NamedTuple):
    topic: int
    text: str
    score: float


def find_phrases(model: Fitted, sample: TextSample, rows: Sequence[int] | None = None) -> list[Scored]:
    """For each topic, or each of `rows`, its best phrases with their scores, best first.

    A score grows with the share of the topic's documents that hold the phrase, with its rarity in other topics,
    with its length, and with how telling its words are in the whole corpus.
    """
    wanted = list(range(len(model)) if rows is None else rows)
    documents, topics = _assign_sample(model, sample)
    found: dict[int, list[tuple[str, float]]] = {row: [] for row in wanted}
    if documents:
        tokens = Tokens.of(documents, frozenset(model.vocabulary.stop_words))
        candidates = [candidate for candidate in _shortlist(model, tokens, topics) if candidate.topic in found]
        for topic, text, score in sorted(_rescore(model, candidates, sample), key=lambda one: (-one.score, one.text)):
            found[topic].append((text, score))
    return [_keep_varied(found[row], model.language) for row in wanted]


def _keep_varied(phrases: list[tuple[str, float]], language: str | None) -> Scored:
    """The best, without those that differ only in endings, repeat a word, or crowd round one."""
    kept: dict[frozenset[str], tuple[str, float]] = {}
    for place in distinct_words([text.lower() for text, _ in phrases], language, len(phrases)):
        text, score = phrases[place]
        words = roots(text)
        repeats_a_word = len(words) < len(text.split())
        is_crowded = sum(not words.isdisjoint(other) for other in kept) >= _ALIKE
        if not repeats_a_word and not is_crowded:
            kept.setdefault(words, (text, score))
        if len(kept) == _PHRASES:
            break
    return tuple(kept.values())


def _assign_sample(model: Fitted, sample: TextSample) -> tuple[list, np.ndarray]:
    """The documents to search, as texts or lists of tokens and without repeated matter; and their topics."""
    documents: list = []
    topics: list[int] = []
    # Bytes stand for the work better than characters, which in an unspaced script are tokens.
    sizes = [len(text.encode("utf-8", "replace")) for _, text in sample.entries]
    held = [0] * len(model)
    searched = [0] * len(model)
    start = 0
    for steps in np.unique(np.cumsum(sizes) // _STEP, return_counts=True)[1].tolist():
        batch = _without_repeats(model, sample.batch(start, start + steps))
        counts = Vocabulary.encode(model.vocabulary, batch)
        best = inference.best_rows(model, counts).tolist()
        for document, topic, size in zip(batch.tokens or batch.texts or [], best, sizes[start:], strict=False):
            has_room = held[topic] < _ENOUGH or searched[topic] < _SEARCHED / len(model)
            if topic != inference.NO_TOPIC and has_room:
                documents.append(document)
                topics.append(topic)
                held[topic] += 1
                searched[topic] += size
        start += steps
        if any(sum(sizes[:start]) >= size and min(held) >= fewest for size, fewest in _STOPS):
            break
    if model.vocabulary.options.tokenized and not sample.tokens:
        documents = [text.replace("\n", " | ").split() for text in documents]
    return documents, np.array(topics, np.int64)


def _without_repeats(model: Fitted, batch: Batch) -> Batch:
    if not model.repeats:
        return batch
    from puretopics.ingest.repeats.cutting import discount

    return discount(batch, model.repeats)[0]


def _shortlist(model: Fitted, tokens: Tokens, topics: np.ndarray) -> list[_Candidate]:
    """Each topic's best phrases by the sample alone."""
    ngrams = count_ngrams(tokens, topics)
    sizes = np.bincount(topics, minlength=len(model))
    whole = whole_phrases(tokens, ngrams)
    # Where no word recurs, as in a topic of one document, single words must do: they quote nobody.
    bare = np.bincount(ngrams[0].topic[ngrams[0].documents > 1], minlength=len(model)) == 0
    whole[0] |= bare[ngrams[0].topic] & (sizes[ngrams[0].topic] == 1) & ~tokens.piece[ngrams[0].first]
    saying = (tokens.kind == Kind.CONTENT) & ~tokens.piece
    spread = np.bincount(tokens.word[ngrams[0].first], ngrams[0].documents, len(tokens.words)) / len(topics)
    saying &= spread[tokens.word] <= max(_EVERYWHERE, 1.2 * model.weights.max())
    parts = []
    for grams, is_whole in zip(ngrams, whole, strict=True):
        rows = np.flatnonzero(is_whole)
        scores = _score_runs(tokens, saying, grams, rows, sizes, model.weights)
        parts.append((np.full(len(rows), grams.length), rows, grams.topic[rows], scores))
    lengths, rows, homes, scores = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((-scores, homes))
    places = np.arange(len(order)) - np.searchsorted(homes[order], homes[order])
    best = order[(places < max(_SHORTLIST, 250 // len(model))) & (scores[order] > 0)]
    return [
        _Candidate(topic, tokens.spell(ngrams[length - 1].occurrences(row), length), score)
        for topic, length, row, score in zip(*(a[best].tolist() for a in (homes, lengths, rows, scores)), strict=True)
    ]


def _score_runs(
    tokens: Tokens, saying: np.ndarray, grams: Ngrams, rows: np.ndarray, sizes: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The root of coverage × log(coverage / coverage in the corpus), times the factor for length.

    `saying` marks the tokens that add to a phrase's length, and `sizes` counts each topic's sampled documents.
    """
    shares = grams.documents / sizes[grams.topic]
    overall = np.bincount(grams.run, shares * weights[grams.topic])[grams.run[rows]]
    # A phrase in two or three documents may be one story, so a part of one document is not counted.
    coverage = (grams.documents[rows] - 0.75) / sizes[grams.topic[rows]]
    contrast = np.log(shares[rows] / overall).clip(0) if len(weights) > 1 else 1
    span = grams.first[rows, None] + np.arange(grams.length)
    pieces = tokens.piece[span].sum(1)
    words = saying[span].sum(1) + (tokens.kind[span[:, -1]] == Kind.PARTICLE)
    # Length earns its whole factor only for a phrase that many documents hold, or a good part of the topic.
    earned = np.maximum(1 - _FEW / (grams.documents[rows] + _FEW - 1), np.minimum(4 * coverage, 1))
    factors = (_LENGTH_FACTORS[words] * _PIECE_FACTORS[pieces]) ** earned
    return np.sqrt(coverage * contrast) * factors


def _rescore(model: Fitted, candidates: list[_Candidate], sample: TextSample) -> list[_Candidate]:
    """The sample is small, so the model, which has seen every document, weighs each phrase by its best word."""
    if not candidates:
        return []
    ids = [""] * len(candidates)
    texts = [candidate.text for candidate in candidates]
    batch = Batch(ids, tokens=[[text, *text.split()] for text in texts]) if sample.tokens else Batch(ids, texts=texts)
    counts = Vocabulary.encode(model.vocabulary, batch).tocoo()
    telling = tellingness(model.topic_word, model.frequency)
    homes = np.array([candidate.topic for candidate in candidates])[counts.row]
    support = np.zeros(len(candidates))
    np.maximum.at(support, counts.row, telling[homes, counts.col] / np.maximum(telling.max(1), 1e-300)[homes])
    support *= [_VAGUE_FACTOR if _VAGUE.fullmatch(text) else 1 for text in texts]
    return [
        candidate._replace(score=float(f"{candidate.score * factor:.4g}"))
        for candidate, factor in zip(candidates, np.sqrt(support).tolist(), strict=True)
        if factor > 0
    ]
