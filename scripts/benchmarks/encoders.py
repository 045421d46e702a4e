"""The encoder minilm beside sentence-transformers, and a multilingual model on other languages."""

import warnings
from collections.abc import Callable
from time import process_time
from typing import Any

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import APART, Labelled, Setting, means, table
from puretopics import PureTopicModel, PureTopicsWarning
from puretopics.errors import import_extra
from puretopics.ingest.vectors.checks import to_unit_vectors
from puretopics.ingest.vectors.encoders import MULTILINGUAL
from puretopics.ingest.vectors.minilm import MiniLM

Encode = Callable[[list[str]], np.ndarray]

#: A sample's size, counting no more of a text than about 128 tokens.
_CHARACTERS = 400_000
_OPENING = 600
#: The encoders take turns on this many texts, so that other work on the machine slows them alike.
_TURN = 256
#: The texts on which sentence-transformers is also timed with its own limit of 256 tokens.
_FEW = 64


def minilm(setting: Setting) -> str:
    ours = MiniLM(may_fetch=True).encode
    theirs = _load("sentence-transformers/all-MiniLM-L6-v2", 128)
    by_default = _load("sentence-transformers/all-MiniLM-L6-v2", 256)
    rows = []
    for corpus in setting.corpora():
        texts, labels = _sample(corpus, _CHARACTERS)
        (new, old), seconds = _take_turns([ours, theirs], texts)
        few_seconds = _take_turns([ours, by_default], texts[:_FEW])[1]
        speeds = [f"{len(texts) / each:.0f}" for each in seconds]
        ratios = [f"{pair[1] / pair[0]:.1f}×" for pair in (seconds, few_seconds)]
        scores = [_score(corpus, texts, labels, vectors, setting.seeds) for vectors in (new, old)]
        rows.append([corpus.name, len(texts), *speeds, *ratios, float((new * old).sum(1).mean()), *scores])
    header = [
        "corpus",
        "texts",
        "a second",
        "a second, theirs",
        "as fast",
        f"as fast as at 256 tokens, on {_FEW} texts",
        "cosine",
    ]
    return table([*header, "NMI", "NMI, theirs"], [*rows, means(rows)])


def multilingual(setting: Setting) -> str:
    encoders = MiniLM(may_fetch=True).encode, _load(MULTILINGUAL, 128)
    rows = []
    for name, characters in (("gnad_de", 180_000), (APART, 40_000)):
        corpus = Labelled(setting.file(name))
        texts, labels = _sample(corpus, characters)
        views = [None, *(encode(texts) for encode in encoders)]
        rows.append([name, len(texts), *(_score(corpus, texts, labels, view, setting.seeds) for view in views)])
    return table(["corpus", "texts", "words alone", "minilm", "multilingual"], rows)


def _load(name: str, tokens: int) -> Encode:
    import_extra("torch", "transformers", "This section").set_num_threads(1)
    model: Any = import_extra("sentence_transformers", "transformers", "This section").SentenceTransformer(name)
    model.max_seq_length = tokens
    model.encode(["The first call is slow."])
    return lambda texts: model.encode([text[:2000] for text in texts])


def _sample(corpus: Labelled, characters: int) -> tuple[list[str], np.ndarray]:
    texts, labels = corpus.read()
    order = np.random.default_rng(0).permutation(len(texts))
    rows = order[np.cumsum([min(len(texts[row]), _OPENING) for row in order]) <= characters]
    return [texts[row] for row in rows], labels[rows]


def _take_turns(encoders: list[Encode], texts: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each encoder's unit vectors, and its processor seconds. Texts come by length, as `Encoder` gives them."""
    order = np.argsort([len(text) for text in texts], kind="stable")
    vectors = np.zeros((len(encoders), len(texts), 384), np.float32)
    seconds = np.zeros(len(encoders))
    for first in range(0, len(texts), _TURN):
        rows = order[first : first + _TURN]
        for place, encode in enumerate(encoders):
            began = process_time()
            found = encode([texts[row] for row in rows])
            seconds[place] += process_time() - began
            vectors[place, rows] = to_unit_vectors(found, "The encoder's result")
    return vectors, seconds


def _score(corpus: Labelled, texts: list[str], labels: np.ndarray, vectors: np.ndarray | None, seeds: int) -> float:
    """The mean NMI over random nine tenths of the texts, one for each seed."""
    scores = []
    for seed in range(seeds):
        rows = np.random.default_rng(seed).permutation(len(texts))[: len(texts) * 9 // 10]
        model = PureTopicModel(len(set(labels[rows])), tokenized=corpus.tokenized, n_jobs=1)
        with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
            topics = model.fit_predict(
                [texts[row] for row in rows], embeddings=None if vectors is None else vectors[rows]
            )
        scores.append(normalized_mutual_info_score(labels[rows], topics))
    return float(np.mean(scores))
