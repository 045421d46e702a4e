"""Kinds of corpus on which the number of topics is hard to choose, made from the labelled ones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from random import Random
from typing import Self

import numpy as np

from benchmarks.common import APART, LARGE, Labelled, Setting

ALERTS = (
    "{host} disk space used {number} percent on volume {part}",
    "{level} processor load {number} on {host} exceeds threshold",
    "Backup job {part} failed on {host} with exit code {number}",
    "Certificate for {host} expires in {number} days, {level}",
    "Heartbeat missed: agent {part} on {host} unreachable for {number} seconds",
    "Watch rule {part} raised a fault of {level} severity at {host}",
)


@dataclass(frozen=True)
class Texts:
    texts: list[str]
    labels: np.ndarray
    tokenized: bool

    def take(self, places: np.ndarray) -> Self:
        return replace(self, texts=[self.texts[place] for place in places], labels=self.labels[places])

    def sample(self, size: int, seed: int = 0) -> Self:
        return self.take(np.random.default_rng(seed).permutation(len(self.texts))[:size])

    def titles(self) -> Self:
        return replace(self, texts=[text.strip().partition("\n")[0] for text in self.texts])

    def openings(self, words: int) -> Self:
        return replace(self, texts=[" ".join(text.split()[:words]) for text in self.texts])

    def broad(self) -> Self:
        """With `comp` for `comp.graphics`."""
        return replace(self, labels=np.array([label.partition(".")[0] for label in self.labels]))

    def only(self, classes: list[str], size: int) -> Self:
        """Up to `size` documents of each of these classes."""
        return self._draw(dict.fromkeys(classes, size))

    def classes(self, sizes: list[int], seed: int = 0) -> Self:
        """Random classes of these falling sizes, as far as there are any so large."""
        names, held = np.unique(self.labels, return_counts=True)
        left = list(np.random.default_rng(seed).permutation(len(names)))
        drawn = {}
        for size in sizes:
            large_enough = [place for place in left if held[place] >= size]
            if large_enough:
                left.remove(large_enough[0])
                drawn[names[large_enough[0]]] = size
        return self._draw(drawn)

    def half(self, large: int, others: int, seed: int = 0) -> Self:
        """One class of `large` documents, and as many again in other classes."""
        return self.classes([large] + [large // others] * others, seed)

    def with_alerts(self, share: float, templates: int) -> Self:
        """Machine-written lines make up this share of the result. Each template is a class."""
        random = Random(0)
        kinds = random.choices(range(templates), k=round(len(self.texts) * share / (1 - share)))
        alerts = [
            ALERTS[kind].format(
                host=f"{random.choice(['web', 'db', 'app', 'mail'])}{random.randrange(15)}",
                number=random.randrange(100),
                part=random.choice(["alpha", "bravo", "delta", "kilo", "lima", "tango"]),
                level=random.choice(["warning", "minor", "major", "critical"]),
            )
            for kind in kinds
        ]
        if self.tokenized:
            alerts = [alert.lower() for alert in alerts]
        return replace(self, texts=self.texts + alerts, labels=np.r_[self.labels, [f"alert {kind}" for kind in kinds]])

    def _draw(self, sizes: dict[str, int]) -> Self:
        random = np.random.default_rng(0)
        parts = [random.permutation(np.flatnonzero(self.labels == name))[:size] for name, size in sizes.items()]
        return self.take(np.concatenate(parts))


@dataclass(frozen=True)
class Case:
    kind: str
    name: str
    #: Whether it was left out when the rule for k was designed.
    held_out: bool
    make: Callable[[], Texts]


def cases(setting: Setting) -> Iterator[Case]:
    @cache
    def read(name: str) -> Texts:
        corpus = Labelled(setting.file(name))
        texts, labels = corpus.read()
        return Texts(texts, labels.astype(str), corpus.tokenized)

    fields = ["math", "astro-ph", "cs", "cond-mat"]
    designed: dict[str, dict[str, Callable[[], Texts]]] = {
        "titles": {
            "ag_news_test": lambda: read("ag_news_test").titles(),
            "arxiv8": lambda: read("arxiv8").titles(),
            "bbc_news": lambda: read("bbc_news").titles(),
            "arxiv_large, 4 fields": lambda: read(LARGE).broad().only(fields, 4000).titles(),
            "dbpedia14, first 12 words": lambda: read("dbpedia14").sample(6000).openings(12),
        },
        "few broad classes": {
            "20newsgroups": lambda: read("20newsgroups").broad().sample(4000),
            "arxiv_large, 4 fields": lambda: read(LARGE).broad().only(fields, 800),
            "dbpedia14": lambda: read("dbpedia14").classes([650] * 4),
            "snippets": lambda: read("snippets.tokens").classes([1400] * 3),
        },
        "many small classes": {
            "arxiv_large, classes of 40": lambda: read(LARGE).classes([40] * 80),
            "arxiv_large, titles, classes of 100": lambda: read(LARGE).classes([100] * 60).titles(),
            "banking77, classes of 35": lambda: read("banking77").classes([35] * 77),
            "banking77, classes of 150 to 30": lambda: read("banking77").classes(_falling(150, 30, 40)),
            "stackoverflow, classes of 60": lambda: read("stackoverflow.tokens").classes([60] * 20),
        },
        "one class is half": {
            "20newsgroups": lambda: read("20newsgroups").half(900, 9),
            "dbpedia14": lambda: read("dbpedia14").half(650, 10),
            "snippets": lambda: read("snippets.tokens").half(2000, 7),
            "stackoverflow": lambda: read("stackoverflow.tokens").half(800, 12),
            "ag_news_test": lambda: read("ag_news_test").half(1800, 3),
        },
        "templated alerts": {
            "banking77": lambda: read("banking77").classes([100] * 20).with_alerts(0.5, 4),
            "stackoverflow": lambda: read("stackoverflow.tokens").sample(3000).with_alerts(0.4, 3),
            "dbpedia14": lambda: read("dbpedia14").sample(2000).with_alerts(0.5, 6),
            "ag_news_test": lambda: read("ag_news_test").sample(2500).with_alerts(0.3, 2),
        },
    }
    held_out: dict[str, dict[str, Callable[[], Texts]]] = {
        "titles": {
            APART: lambda: read(APART).classes([1000] * 7, 9),
            "arxiv_large, 10 classes": lambda: read(LARGE).classes([600] * 10, 9).titles(),
            "20newsgroups, first 30 words": lambda: read("20newsgroups").classes([500] * 8, 9).openings(30),
        },
        "few broad classes": {
            APART: lambda: read(APART).classes([1500] * 4, 9),
            "stackoverflow": lambda: read("stackoverflow.tokens").classes([700] * 4, 9),
            "bbc_news": lambda: read("bbc_news").classes([380] * 3, 9),
        },
        "many small classes": {
            "arxiv_large, classes of 120 to 15": lambda: read(LARGE).classes(_falling(120, 15, 100), 9),
            "tweet, two thirds of it": lambda: read("tweet.tokens").sample(1648, 9),
            "banking77, classes of 100": lambda: read("banking77").classes([100] * 50, 9),
        },
        "one class is half": {
            "arxiv_large": lambda: read(LARGE).half(1500, 10, 9),
            APART: lambda: read(APART).half(2000, 9, 9),
            "banking77": lambda: read("banking77").half(210, 7, 9),
        },
        "templated alerts": {
            "snippets": lambda: read("snippets.tokens").sample(3000, 9).with_alerts(0.5, 5),
            "20newsgroups": lambda: read("20newsgroups").classes([150] * 10, 9).with_alerts(0.6, 3),
            "tweet": lambda: read("tweet.tokens").sample(2000, 9).with_alerts(0.4, 4),
        },
    }
    for kind in designed:
        for makers in (designed, held_out):
            for name, make in makers[kind].items():
                yield Case(kind, name, makers is held_out, make)


def _falling(largest: int, smallest: int, count: int) -> list[int]:
    return np.geomspace(largest, smallest, count).round().astype(int).tolist()
