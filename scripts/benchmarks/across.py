"""Topics that run across a column: eras of speeches, sources of news, and columns that have nothing to take out."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import normalized_mutual_info_score as nmi

from benchmarks.common import Labelled, Setting, means, table
from puretopics import PureTopicModel

_SPEECH_TOPICS = 20
#: For each source, how the labels of sport, technology and politics begin.
SOURCES = {
    "bbc_news": ("sport", "tech", "politics"),
    "ag_news_test": ("Sports", "Sci/Tech", "World"),
    "20newsgroups": ("rec.sport", "comp.", "talk.politics"),
}
SUBJECTS = ("sport", "technology", "politics")
#: The documents of each source: no more than bbc_news can give with 60% on any subject.
_EACH = 660
_FAVOURED = 0.6


def across(setting: Setting) -> str:
    costs = [_costs(corpus) for corpus in setting.corpora()]
    return "\n\n".join(
        [
            f"State of the Union addresses, {_SPEECH_TOPICS} topics of passages:",
            table(["fit", "NMI with the 30-year era", "topics over 2% since 1980"], speeches(setting)),
            f"Three sources of {_EACH} documents on three subjects:",
            table(
                [
                    "mix",
                    "NMI: plain",
                    "across",
                    "with MiniLM",
                    "worst error of a share: plain",
                    "across",
                    "with MiniLM",
                ],
                _sources(setting),
            ),
            "NMI with the labels, across a column that has no habits:",
            table(
                ["corpus", "plain", "3 random values", "30 random values", "4 values that favour classes"],
                [*costs, means(costs)],
            ),
        ]
    )


def speeches(setting: Setting, fits: tuple[str, ...] = ("plain", "across", "with MiniLM")) -> Iterator[list[Any]]:
    frame = pandas.read_json(setting.file("long/state_of_the_union"), lines=True)
    for name in fits:
        model = _make_model(name, _SPEECH_TOPICS, "year", passages=True).fit(frame)
        rows = model.assign(frame, passages=True, keep=["year"]).dropna(subset="topic")
        years = rows["year"].astype(int)
        recent = rows["topic"][years >= 1980].value_counts(normalize=True)
        yield [name, float(nmi((years - years.min()) // 30, rows["topic"])), int((recent > 0.02).sum())]


def mix_sources(setting: Setting, turn: int | None, seed: int) -> pandas.DataFrame:
    """With even mixes; or with each source on one subject, the first on the subject at place `turn`."""
    random = np.random.default_rng(seed)
    rows = []
    for place, (source, beginnings) in enumerate(SOURCES.items()):
        texts, labels = Labelled(setting.file(source)).read()
        for subject, beginning in enumerate(beginnings):
            share = 1 / 3
            if turn is not None:
                share = _FAVOURED if (place + turn) % 3 == subject else (1 - _FAVOURED) / 2
            pool = sorted({text for text, label in zip(texts, labels, strict=True) if label.startswith(beginning)})
            drawn = random.permutation(len(pool))[: round(share * _EACH)]
            rows += [(pool[at], source, subject) for at in drawn]
    return pandas.DataFrame(rows, columns=["text", "source", "subject"])


def score_sources(frame: pandas.DataFrame, fit: str) -> tuple[float, float]:
    """The NMI with the subject, and the worst error in what `shares` gives for a source's commonest subject."""
    unlabelled = frame[["text", "source"]]
    model = _make_model(fit, 3, "source").fit(unlabelled)
    topics = model.predict(unlabelled)
    shared = pandas.crosstab(frame["subject"], topics).reindex(columns=range(3), fill_value=0)
    topic_of = linear_sum_assignment(-shared.to_numpy())[1]
    found = model.shares(unlabelled, "source").set_index(["source", "topic"])["share"]
    errors = []
    for source, subjects in frame.groupby("source")["subject"]:
        true = subjects.value_counts(normalize=True)
        errors += [abs(found[source, topic_of[subject]] - true[subject]) for subject in true.index[true == true.max()]]
    return float(nmi(frame["subject"], topics)), max(errors)


def _sources(setting: Setting) -> Iterator[list[Any]]:
    for turn in (None, 0, 1, 2):
        frames = [mix_sources(setting, turn, seed) for seed in range(setting.seeds)]
        fits = ("plain", "across", "with MiniLM")
        scores, errors = np.mean([[score_sources(frame, fit) for fit in fits] for frame in frames], axis=0).T
        name = "even" if turn is None else "60% " + ", ".join(SUBJECTS[(place + turn) % 3] for place in range(3))
        yield [name, *scores.tolist(), *(f"{100 * error:.1f}" for error in errors)]


def _costs(corpus: Labelled) -> list[Any]:
    texts, labels = corpus.read()
    classes = np.unique(labels, return_inverse=True)[1]
    random = np.random.default_rng(0)
    chance = random.integers(0, 4, len(texts))
    columns = [
        None,
        random.integers(0, 3, len(texts)),
        random.integers(0, 30, len(texts)),
        np.where(random.random(len(texts)) < 0.5, classes % 4, chance),
    ]
    scores = []
    for column in columns:
        frame = pandas.DataFrame({"text": texts, "group": chance if column is None else column})
        options: dict[str, Any] = {"text_column": "text", "tokenized": corpus.tokenized}
        model = _make_model("plain" if column is None else "across", classes.max() + 1, "group", **options)
        scores.append(float(nmi(classes, model.fit_predict(frame))))
    return [corpus.name, *scores]


def _make_model(fit: str, k: int, column: str, **options: Any) -> PureTopicModel:
    encoder = "minilm" if fit == "with MiniLM" else None
    return PureTopicModel(k, across=None if fit == "plain" else column, encoder=encoder, **options)
