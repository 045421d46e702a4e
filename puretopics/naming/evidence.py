"""A sample of each topic's documents, and how well a name fits a topic by them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import compress

import numpy as np
from scipy.sparse import csc_matrix, csr_matrix

from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import top_columns
from puretopics.naming.headings import load_headings
from puretopics.naming.lexicon import find_and, find_more
from puretopics.naming.tokens import Kind, Tokens
from puretopics.word_forms import find_base

#: The sample is assigned this many bytes at a time.
_STEP = 100_000
#: That stops at any of these: (bytes assigned, documents in the smallest topic). The dearer, the fewer will do.
_STOPS = ((0, 60), (190_000, 20), (490_000, 5))
#: A topic takes this many documents, however long they are.
_ENOUGH = 20
#: The topics share this many bytes of text to search.
_SEARCHED = 250_000
#: Text in no known language is English if the general headings list this share of its words.
_ENGLISH = 0.15
#: Texts of up to so many tokens are short, and their topic's name may be a clause: "Card was stolen".
_SHORT = 35
#: Fewer documents than this do not speak for a topic that has many. It is then shown by so many of its top words.
_FEWEST = 3
_TOP_WORDS = 15
#: How much a name's being peculiar to the topic counts, beside its being true of it.
_PECULIARITY = 0.7


@dataclass(frozen=True, eq=False)
class Evidence:
    model: Fitted
    tokens: Tokens
    #: (documents,): the row of each one's topic.
    topics: np.ndarray
    #: (topics,): whether its documents are real ones. Otherwise it has one, made of its top words.
    has_text: np.ndarray

    @classmethod
    def of(cls, model: Fitted, sample: TextSample) -> Evidence:
        documents, topics = _assign_sample(model, sample)
        has_text = np.bincount(topics, minlength=len(model)) >= np.clip(model.sums.originals / 3, 1, _FEWEST)
        if not has_text.all():
            documents = list(compress(documents, has_text[topics]))
            topics = list(compress(topics, has_text[topics]))
            are_lists = bool(documents) and isinstance(documents[0], list)
            columns = top_columns(model, _TOP_WORDS)
            for row in np.flatnonzero(~has_text).tolist():
                words = " | ".join(model.words[column] for column in columns[row])
                documents.append(words.split() if are_lists else words)
                topics.append(row)
        bare = partial(_strip_particles, model) if model.language == "ko" else None
        tokens = Tokens.of(documents, frozenset(model.vocabulary.stop_words), model.language, bare)
        return cls(model, tokens, np.array(topics), has_text)

    @cached_property
    def sizes(self) -> np.ndarray:
        """(topics,): how many documents each has here."""
        return np.bincount(self.topics)

    @cached_property
    def members(self) -> list[np.ndarray]:
        """Each topic's documents."""
        return np.split(np.argsort(self.topics, kind="stable"), np.cumsum(self.sizes)[:-1])

    @cached_property
    def stands_for(self) -> np.ndarray:
        """(documents,): the share of the corpus that each represents."""
        return (self.model.weights / self.sizes).astype(np.float32)[self.topics]

    @cached_property
    def averaging(self) -> csr_matrix:
        """(topics, documents): it takes the mean over each topic's documents."""
        shares = (1 / self.sizes[self.topics]).astype(np.float32)
        return csr_matrix((shares, (self.topics, np.arange(len(self.topics)))))

    @cached_property
    def is_english(self) -> bool:
        if self.model.language is not None:
            return self.model.language == "en"
        is_content = self.tokens.kind == Kind.CONTENT
        return self.tokens.find(load_headings().cues)[is_content].sum() > _ENGLISH * is_content.sum()

    @property
    def conjunction(self) -> str:
        return find_and("en" if self.is_english else self.model.language)

    @property
    def more(self) -> str:
        return find_more("en" if self.is_english else self.model.language)

    @cached_property
    def is_short(self) -> bool:
        return bool(np.median(np.bincount(self.tokens.document)) <= _SHORT)

    @cached_property
    def has_pieces(self) -> bool:
        return bool(self.tokens.piece.any())

    @cached_property
    def base(self) -> np.ndarray:
        """(words,): the number of the word that stands for all its forms."""
        numbers = self.tokens.numbers
        language = self.model.language
        return np.array([numbers[find_base(word, language, numbers)] for word in self.tokens.words])

    def tabulate(self, chosen: np.ndarray) -> csc_matrix:
        """(documents, words): 1 where a document has one of the (tokens,) `chosen`, under its base."""
        places = self.tokens.document[chosen], self.base[self.tokens.word[chosen]]
        table = csc_matrix((np.ones(len(places[0]), np.float32), places), (len(self.topics), len(self.base)))
        table.data[:] = 1
        return table

    @cached_property
    def holders(self) -> csc_matrix:
        """(documents, words): who has which content word."""
        return self.tabulate(self.tokens.kind == Kind.CONTENT)

    @cached_property
    def deniers(self) -> csc_matrix:
        """The same for words under a negation."""
        return self.tabulate(self.tokens.negated)

    def measure(self, row: int, holds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For (names, documents) that say which a name is true of: its share of the topic's, and its fit.

        A name fits as far as it is true of the topic's documents and of no others.
        """
        return self.weigh(row, holds[:, self.members[row]].sum(1), holds @ self.stands_for)

    def weigh(self, row: int, held: np.ndarray, overall: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same from how many of the topic's documents each name is true of, and what share of the corpus."""
        share = held / self.sizes[row]
        weight = self.model.weights[row]
        own = weight * share / np.maximum(overall, 1e-12)
        peculiarity = ((own - weight) / (1 - weight)).clip(1e-3) if weight < 1 else 1
        # What two or three documents share may be one story, so a part of one document is not counted.
        return share, (held - 0.5).clip(0) / self.sizes[row] * peculiarity**_PECULIARITY


def _assign_sample(model: Fitted, sample: TextSample) -> tuple[list, list[int]]:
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
    return documents, topics


def _without_repeats(model: Fitted, batch: Batch) -> Batch:
    if not model.repeats:
        return batch
    from puretopics.ingest.repeats.cutting import discount

    return discount(batch, model.repeats)[0]


def _strip_particles(model: Fitted, spellings: list[str]) -> dict[str, str]:
    """The Korean words that the model counts as a shorter one, each with that."""
    counted = Vocabulary.sequences(model.vocabulary, Batch([""] * len(spellings), texts=spellings))
    return {
        spelling: words[0]
        for spelling, words in zip(spellings, counted, strict=True)
        if len(words) == 1 and not spelling.isascii() and spelling.startswith(words[0])
    }
