"""Edits, the tree, known topics and new subjects, through the library's public methods."""

import warnings
from copy import copy
from time import process_time
from typing import Any

import numpy as np
import pandas
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import normalized_mutual_info_score as nmi

from benchmarks.common import LARGE, Labelled, Setting, means, table
from puretopics import PureTopicModel, PureTopicsWarning
from puretopics.ingest.records import Batch
from puretopics.model.top_words import rank_words

_PAIRS = 3
_BATCH, _NEW = 2000, 60


def _model(corpus: Labelled, k: int | str, **options: Any) -> PureTopicModel:
    warnings.simplefilter("ignore", PureTopicsWarning)
    return PureTopicModel(k, tokenized=corpus.tokenized, **options)


def _counts(model: PureTopicModel, texts: list[str]) -> Any:
    return model._model.vocabulary.encode(Batch([""] * len(texts), texts=texts))


def edits(setting: Setting) -> str:
    """Merge random pairs of topics, and split them again."""
    rows = []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        model, random = _model(corpus, len(set(labels))).fit(texts), np.random.default_rng(0)
        before, runs = model.predict(texts), []
        weighted = TfidfTransformer(sublinear_tf=True).fit_transform(_counts(model, texts))
        for _ in range(_PAIRS):
            pair = random.choice(np.flatnonzero(np.bincount(before[before >= 0]) >= 25), 2, replace=False)
            inside = np.isin(before, pair)
            after = (
                copy(model)
                .merge(pair.tolist())
                .split(int(pair[0]), [texts[at] for at in np.flatnonzero(inside)])
                .predict(texts)
            )
            two_means = KMeans(2, n_init=10, random_state=0).fit_predict(weighted[inside])
            moved = np.mean(after[~inside] != before[~inside])
            runs.append((nmi(before[inside], after[inside]), nmi(before[inside], two_means), moved))
        found = np.array(runs)
        rows.append(
            [corpus.name, *found[:, :2].mean(0), f"{np.sum(found[:, 0] >= 0.8)} of {_PAIRS}", found[:, 2].max()]
        )
    header = ["corpus", "NMI, `split`", "NMI, 2-means on tf-idf", "pairs at 0.8 or more", "share of others moved"]
    return table(header, [*rows, means(rows)])


def tree(setting: Setting) -> str:
    """With no k. Times are of the processor."""
    rows: list[list[Any]] = []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        given = nmi(labels, _model(corpus, len(set(labels))).fit_predict(texts))
        began = process_time()
        model = _model(corpus, "auto").fit(texts)
        fitted = process_time()
        nodes = model.grow(texts).topic_tree()
        cost = (process_time() - fitted) / (fitted - began)
        levels = range(-1, nodes.level.max() + 1)
        scores = [nmi(labels, model.assign(texts, level=level).topic.astype("string").fillna("")) for level in levels]
        best = levels[np.argmax(scores)]
        rows.append([corpus.name, *_shape(nodes), given, scores[1], max(scores), str(best), f"{cost:.1f}×"])
    last = means(rows)
    given, of_topics, of_best = last[4:7]
    header = ["corpus", "nodes at each level", "lines", "children a node"]
    header += ["NMI, true k", "NMI, topics", "NMI, best level", "level", "time to grow"]
    texts = Labelled(setting.folder / f"{LARGE}.jsonl.gz").read()[0]
    many = PureTopicModel().fit([texts[at] for at in np.random.default_rng(0).permutation(len(texts))[:20_000]])
    return (
        f"{table(header, [*rows, last])}\n\nThe topics keep {of_topics / given:.1%} of the mean NMI at the true k, and "
        f"the best level {of_best / given:.1%}. 20,000 abstracts of {LARGE} get {many.n_topics_} topics."
    )


def _shape(nodes: pandas.DataFrame) -> tuple[str, int, str]:
    """A tree's nodes at each level, its lines, and the mean children of the nodes that have any."""
    sizes = ", ".join(str(count) for count in nodes.groupby("level").size())
    return sizes, len(nodes), f"{nodes.groupby('parent').size().mean():.1f}"


def known(setting: Setting) -> str:
    """Each seed draws other keywords and examples."""
    rows = []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        classes, truth = np.unique(labels, return_inverse=True)
        names = np.array([f"class {name}" for name in classes])
        model = _model(corpus, len(names)).fit(texts)
        crossed = pandas.crosstab(truth, model.predict(texts)).drop(columns=-1, errors="ignore").to_numpy()
        counts, runs = _counts(model, texts), []
        totals = (counts.T @ np.eye(len(names))[truth]).T + 1e-9
        telling = rank_words(totals / totals.sum(1, keepdims=True), totals.sum(0) / totals.sum(), 10)
        weighted = TfidfTransformer(sublinear_tf=True).fit_transform(counts)
        for random in map(np.random.default_rng, range(setting.seeds)):
            keywords = [[model.vocabulary_[word] for word in random.permutation(row)[:3]] for row in telling]
            by_keywords = _model(corpus, len(names), known_topics=dict(zip(names, keywords, strict=True)))
            coded = np.zeros(len(texts), bool)
            for label in classes:
                coded[random.permutation(np.flatnonzero(labels == label))[:5]] = True
            frame = pandas.DataFrame({"text": texts, "code": np.where(coded, names[truth], "")})
            by_examples = _model(corpus, len(names), examples_column="code").fit(frame).assign(frame)["name"].to_numpy()
            regression = LogisticRegression(C=10, max_iter=200).fit(weighted[coded], truth[coded]).predict(weighted)
            right = (
                by_keywords.fit_predict(texts) == truth,
                (by_examples == names[truth])[~coded],
                (regression == truth)[~coded],
            )
            runs.append([np.mean(part) for part in right])
        rows.append([corpus.name, crossed[linear_sum_assignment(-crossed)].sum() / len(texts), *np.mean(runs, axis=0)])
    header = ["corpus", "unguided, best matching", "three keywords", "five examples", "logistic regression"]
    return table(header, [*rows, means(rows)])


def discover(setting: Setting) -> str:
    """Each trial holds one class back, and tries one batch with it and one without."""
    rows, totals = [], np.zeros(3, int)
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        documents, tally = np.array(texts, object), np.zeros(3, int)
        classes, sizes = np.unique(labels, return_counts=True)
        for seed, held in enumerate(np.random.default_rng(0).permutation(classes[sizes >= _NEW])[: setting.seeds]):
            random = np.random.default_rng(seed)
            others, new = (random.permutation(np.flatnonzero(part)) for part in (labels != held, labels == held))
            size = min(_BATCH - _NEW, len(others) // 2)
            model = _model(corpus, len(classes) - 1).fit(list(documents[others[size:]]))
            alarm = len(model.discover(list(documents[others[:size]]))) > 0
            batch, old = list(documents[np.r_[new[:_NEW], others[:size]]]), model.n_topics_
            topics = model.partial_fit(batch, add_topics=True).predict(batch)
            scores = [2 * np.sum(topics[:_NEW] == t) / (_NEW + np.sum(topics == t)) for t in model.topic_ids_[old:]]
            tally += 1, max(scores, default=0) >= 0.5, alarm
        rows.append([corpus.name, *tally])
        totals += tally
    return table(["corpus", "classes held back", "found", "false alarms"], [*rows, ["**all**", *totals]])
