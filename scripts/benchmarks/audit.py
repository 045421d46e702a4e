"""Whether an audit's intervals hold the labels' shares, when a random sample is coded with its labels."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from gensim.utils import open_file
from scipy.optimize import linear_sum_assignment

from benchmarks.common import Labelled, Setting, means, table
from puretopics.audit.census import Census
from puretopics.audit.coding import Coding
from puretopics.audit.estimates import estimate_coded_shares
from puretopics.ingest.text import TextOptions
from puretopics.model.top_words import wilson_interval
from puretopics.options import FitOptions, silent
from puretopics.pipeline.job import Job
from puretopics.workspace import Workspace

CODED = 300
TAUGHT = 200
GROUPS = 4
SAMPLES_A_SEED = 100


class Corpus(NamedTuple):
    name: str
    texts: list[str]
    #: (documents, classes): whether each has the class.
    labels: np.ndarray
    tokenized: bool
    has_themes: bool


def list_corpora(setting: Setting) -> Iterator[Corpus]:
    for corpus in setting.corpora(without=()):
        texts, labels = corpus.read()
        yield Corpus(corpus.name, texts, labels[:, None] == np.unique(labels), corpus.tokenized, False)
    for path in sorted(setting.folder.glob("themes/*.jsonl*")):
        with open_file(str(path)) as file:
            records = list(map(json.loads, file))
        themes = sorted({theme for record in records for theme in record["labels"]})
        labels = np.array([[theme in record["labels"] for theme in themes] for record in records])
        yield Corpus(Labelled(path).name, [record["text"] for record in records], labels, False, True)


def match_classes(census: Census, labels: np.ndarray) -> list[int | str]:
    """Each class's code: a topic, by the pairing that agrees most, or else a name that the model lacks."""
    codes: list[int | str] = [f"class {place}" for place in range(labels.shape[1])]
    overlap = census.found[:, :-1].T @ labels[census.places]
    for row, place in zip(*linear_sum_assignment(overlap, maximize=True), strict=True):
        codes[place] = census.model.numbers[row]
    return codes


def code(corpus: Corpus, codes: Sequence[int | str], place: int) -> tuple[int | str, ...]:
    return tuple(codes[label] for label in np.flatnonzero(corpus.labels[place]).tolist())


def measure(census: Census, corpus: Corpus, codes: Sequence[int | str], groups: np.ndarray, samples: int) -> list[Any]:
    """The share of intervals that hold the truth, and their width over that of the sample's own.

    Those too are narrowed for the documents whose classes are known: the coded ones, and those that taught.
    """
    n_groups = groups.max() + 1
    labels = corpus.labels[census.places]
    truth = np.array([labels[groups == group].mean(0) for group in range(n_groups)])
    covered = []
    widths = []
    for seed in range(samples):
        coding = Coding.of(census, {place: code(corpus, codes, place) for place in census.draw(CODED, seed, silent)})
        found = estimate_coded_shares(coding, groups, n_groups)
        columns = {name if topic is None else topic: column for column, (topic, name) in enumerate(coding.categories)}
        # A class that has no topic, and that the sample lacks, gets no interval. That counts as a miss.
        shown = [place for place, own in enumerate(codes) if own in columns]
        order = [columns[codes[place]] for place in shown]
        low = found.low[:, order]
        high = found.high[:, order]
        covered.append(((low - 1e-9 <= truth[:, shown]) & (truth[:, shown] <= high + 1e-9)).sum() / truth.size)
        sizes = found.coded[:, None]
        hits = np.array([coding.coded[groups[coding.sampled] == group].sum(0) for group in range(n_groups)])
        uncoded_part = 1 - sizes / np.bincount(groups[~census.taught])[:, None]
        alone_low, alone_high = wilson_interval(hits[:, order] / np.maximum(sizes, 1), sizes / uncoded_part)
        widths.append([(high - low).mean(), (alone_high - alone_low).mean()])
    width, alone = np.mean(widths, axis=0)
    untaught_part = 1 - census.taught.mean()
    return [float(np.mean(covered)), float(width / (alone * untaught_part))]


def run_corpus(corpus: Corpus, samples: int) -> list[Any]:
    options = FitOptions(corpus.labels.shape[1], sentences=corpus.has_themes)
    workspace = Workspace.fit(Job(corpus.texts, notify=silent), TextOptions(tokenized=corpus.tokenized), options)
    census = Census.of(workspace.units())
    codes = match_classes(census, corpus.labels)
    together = np.zeros(len(census), int)
    ranks = np.argsort(np.argsort([len(corpus.texts[place]) for place in census.places], kind="stable"))
    row = [corpus.name, *measure(census, corpus, codes, together, samples)]
    row += measure(census, corpus, codes, GROUPS * ranks // len(ranks), samples)

    cells: list[Any] = [None] * len(corpus.texts)
    for place in census.draw(min(TAUGHT, len(census) // 5), samples, silent):
        cells[place] = list(code(corpus, codes, place)) or -1
    workspace.correct(cells)
    census = Census.of(workspace.units())
    numbers = dict(zip(workspace.model.names, workspace.model.numbers, strict=True))
    codes = [numbers.get(own, own) if isinstance(own, str) else own for own in codes]
    return row + measure(census, corpus, codes, np.zeros(len(census), int), samples)


def audit(setting: Setting) -> str:
    rows = [run_corpus(corpus, SAMPLES_A_SEED * setting.seeds) for corpus in list_corpora(setting)]
    header = ["corpus", "covered", "width", "by group: covered", "width", "after corrections: covered", "width"]
    return table(header, [*rows, means(rows)])
