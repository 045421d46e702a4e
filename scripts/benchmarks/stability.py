"""Whether the verdicts of `check --stability` tell real topics from accidents of one fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.stats import spearmanr

from benchmarks.common import Setting, table
from puretopics.ingest.text import TextOptions
from puretopics.options import FitOptions, silent
from puretopics.pipeline.job import Job
from puretopics.planted import simulate
from puretopics.trust.stability.measuring import measure_stability
from puretopics.trust.stability.results import TopicStability, Verdict
from puretopics.workspace import Workspace

_PLANTED = 6
#: The documents, their words, the mode, and the number of topics that is asked for.
_DESIGNS = (
    (2000, 30, "auto", 6),
    (2000, 30, "auto", 10),
    (400, 8, "auto", 6),
    (400, 8, "auto", 10),
    (400, 8, "robust", 10),
)
_NO_TOPICS = 600, 20


def judge(
    data: Any, labels: np.ndarray, options: FitOptions, words: TextOptions
) -> tuple[list[TopicStability], np.ndarray]:
    """Each topic's stability, and the (topics, classes) F1 of its documents with those of each class."""
    workspace = Workspace.fit(Job(data, notify=silent), words, options)
    topics = list(measure_stability(workspace.units()).topics)
    members = workspace.find_topics()[:, None] == [one.topic for one in topics]
    classes = labels[:, None] == np.unique(labels)
    return topics, 2 * (members.T.astype(float) @ classes) / (members.sum(0)[:, None] + classes.sum(0))


def count_stable(topics: Sequence[TopicStability]) -> str:
    return f"{sum(one.verdict == Verdict.STABLE for one in topics)} of {len(topics)}"


def sum_up_planted(name: str, real: list[TopicStability], surplus: list[TopicStability]) -> list[Any]:
    row: list[Any] = [name]
    for topics in (real, surplus):
        returns = [one.returns for one in topics if one.returns is not None]
        row += [count_stable(topics) if topics else "", f"{np.mean(returns):.1f}" if returns else ""]
    return [*row, sum(one.returns is None for one in surplus) if surplus else ""]


def planted(seeds: int) -> str:
    """The fitted topics that match the planted ones best, one to one, are the real ones. The rest are surplus."""
    rows = []
    for documents, length, mode, k in _DESIGNS:
        real: list[TopicStability] = []
        surplus: list[TopicStability] = []
        for seed in range(seeds):
            corpus = simulate(_PLANTED, 500, documents, length, random_state=seed)
            topics, scores = judge(corpus.counts, corpus.labels, FitOptions(k, mode, seed=seed), TextOptions())
            matched = linear_sum_assignment(-scores)[0]
            for place, topic in enumerate(topics):
                (real if place in matched else surplus).append(topic)
        name = f"{documents:,} documents of {length} words, k={k}" + ("" if mode == "auto" else f", `--mode {mode}`")
        rows.append(sum_up_planted(name, real, surplus))
    surplus = []
    for seed in range(seeds):
        corpus = simulate(1, 500, *_NO_TOPICS, random_state=seed)
        surplus += judge(corpus.counts, corpus.labels, FitOptions(5, "robust", seed=seed), TextOptions())[0]
    rows.append(sum_up_planted("No topics at all, k=5, `--mode robust`", [], surplus))
    header = "Planted: stable", "Come back, of 20", "Surplus: stable", "Come back, of 20", "Too small to test"
    return table([f"{_PLANTED} planted topics", *header], rows)


def real(setting: Setting) -> str:
    """One fit of each corpus, with as many topics as it has classes."""
    rows = []
    verdicts: list[str] = []
    matches: list[float] = []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        topics, scores = judge(texts, labels, FitOptions(len(set(labels))), TextOptions(tokenized=corpus.tokenized))
        judged = [(one, score) for one, score in zip(topics, scores.max(1), strict=True) if one.returns is not None]
        judged = [(one, score) for one, score in judged if one.verdict != Verdict.NOT_JUDGED]
        own_verdicts = [one.verdict for one, _ in judged]
        own_matches = [score for _, score in judged]
        correlation = spearmanr([one.overlap for one, _ in judged], own_matches).statistic
        rows.append([corpus.name, *sum_up_real(own_verdicts, own_matches), f"{correlation:.2f}"])
        verdicts += own_verdicts
        matches += own_matches
    rows.append(["**all topics**", *sum_up_real(verdicts, matches), ""])
    header = "Corpus", "Stable: F1 (topics)", "Doubtful, or depends on k", "Unstable", "Spearman, overlap with F1"
    return table(header, rows)


def sum_up_real(verdicts: Sequence[str], matches: Sequence[float]) -> list[str]:
    kinds = [Verdict.STABLE], [Verdict.DOUBTFUL, Verdict.DEPENDS_ON_K], [Verdict.UNSTABLE]
    groups = [np.array(matches)[np.isin(verdicts, kind)] for kind in kinds]
    return [f"{group.mean():.2f} ({len(group)})" if len(group) else "" for group in groups]


def stability(setting: Setting) -> str:
    return f"{planted(setting.seeds)}\n\n{real(setting)}"
