"""Corpora of other kinds, made from the labelled ones: titles, first words, broad classes and uneven classes."""

import warnings
from collections.abc import Iterator

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import LARGE, Labelled, Setting, means, table
from puretopics import PureTopicModel, PureTopicsWarning


def _corpora(setting: Setting) -> Iterator[tuple[str, list[str], np.ndarray, bool]]:
    """Each one's name, texts and labels, and whether it is tokenised."""
    random = np.random.default_rng(0)
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        classes = random.permutation(np.unique(labels))
        chosen = {}
        if corpus.name in ("ag_news_test", "arxiv8", "bbc_news"):
            yield f"{corpus.name}, titles", [text.strip().partition("\n")[0] for text in texts], labels, False
        if corpus.name in ("dbpedia14", "gnad_de"):
            yield f"{corpus.name}, first 20 words", [" ".join(text.split()[:20]) for text in texts], labels, False
        if corpus.name == "20newsgroups":
            broad = np.array([label.partition(".")[0] for label in labels[::4]])
            yield f"{corpus.name}, a quarter in broad classes", texts[::4], broad, False
        if corpus.name in ("dbpedia14", "snippets", "stackoverflow"):
            chosen["classes of 700 down to 28"] = np.geomspace(700, 28, len(classes)).round().astype(int)
        if corpus.name in ("arxiv8", "bbc_news", "dbpedia14"):
            chosen["one class of up to 500 and four of 15"] = np.array([500, 15, 15, 15, 15])
        for kind, sizes in chosen.items():
            parts = (random.permutation(np.flatnonzero(labels == c))[:n] for c, n in zip(classes, sizes, strict=False))
            at = np.concatenate(list(parts))
            yield f"{corpus.name}, {kind}", [texts[place] for place in at], labels[at], corpus.tokenized
    texts, labels = Labelled(setting.file(LARGE)).read()
    fields = np.array([label if label.startswith("cs.") else label.partition(".")[0] for label in labels])
    at = np.concatenate([np.flatnonzero(fields == field)[:6000] for field in ("math", "astro-ph", "cs.CV", "cs.CL")])
    yield f"{LARGE}, titles of four fields", [texts[place].partition("\n")[0] for place in at], fields[at], False


def derived(setting: Setting) -> str:
    rows = []
    for name, texts, labels, tokenized in _corpora(setting):
        k = len(set(labels))
        with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
            runs = [
                PureTopicModel(k, random_state=seed, tokenized=tokenized).fit_predict(texts)
                for seed in range(setting.seeds)
            ]
        rows.append([name, k, float(np.mean([normalized_mutual_info_score(labels, topics) for topics in runs]))])
    return table(["corpus", "k", "NMI"], [*rows, means(rows)])
