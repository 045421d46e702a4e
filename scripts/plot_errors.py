"""Draw docs/images/errors.png: the error on planted corpora, against their size and their number of topics."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from puretopics import PureTopicModel, PureTopicsWarning, simulate
from puretopics.errors import import_extra

SEEDS = 3
LINES = {"default": "o-", "--no-refine": "s--", "oracle": "k:"}


def errors(k: int, words: int, documents: int, dimension: int | None = None) -> np.ndarray:
    """The median over seeds for each of `LINES`."""
    runs = []
    for seed in range(SEEDS):
        corpus = simulate(k, words, documents, dimension=dimension, random_state=seed)
        models = [PureTopicModel(k, refine=refine).fit(corpus.counts) for refine in (True, False)]
        runs.append([*(corpus.score(model).error for model in models), corpus.oracle_error()])
    return np.median(runs, axis=0)


def draw(axes: Any, title: str, label: str, places: list[int], values: list[np.ndarray]) -> None:
    for (name, style), line in zip(LINES.items(), np.transpose(values), strict=True):
        axes.loglog(places, line, style, label=name, markersize=4)
    axes.set(title=title, xlabel=label, ylabel="total variation error")
    axes.set_xticks(places, [f"{place:,}" for place in places])
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.3)


def main() -> None:
    warnings.simplefilter("ignore", PureTopicsWarning)
    figure = import_extra("matplotlib.figure", "plot", "The plot").Figure((10, 7), layout="constrained")
    (size, count), (line_size, line_count) = figure.subplots(2, 2)
    sizes, ks, few = [1000, 3000, 10_000, 30_000, 100_000], [2, 5, 10, 20, 50, 100], [3, 4, 5, 6, 7, 8]
    draw(
        size,
        "20 independent topics, 2,000 words",
        "documents of 30 words",
        sizes,
        [errors(20, 2000, n) for n in sizes],
    )
    draw(count, "Independent topics, 30,000 documents", "k", ks, [errors(k, 2000, 30_000) for k in ks])
    draw(
        line_size,
        "4 topics on a line, 300 words",
        "documents of 30 words",
        sizes,
        [errors(4, 300, n, 1) for n in sizes],
    )
    draw(line_count, "Topics on a line, 100,000 documents", "k", few, [errors(k, 300, 100_000, 1) for k in few])
    size.legend()
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "errors.png", dpi=90)


if __name__ == "__main__":
    main()
