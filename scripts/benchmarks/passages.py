"""Long documents: topic proportions against LDA's, and whether the topics of speeches are subjects or eras."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.common import Labelled, Setting, table
from puretopics import PureTopicModel
from puretopics.comparison import methods, plateau
from puretopics.comparison.corpus import Prepared, prepare
from puretopics.comparison.schedule import lda_schedule
from puretopics.ingest.read import read_files
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions

_JOINED = 400
_SPEECH_TOPICS = 20


def passages(setting: Setting) -> str:
    errors = [_errors(Labelled(setting.file(name)), setting.seeds) for name in ("bbc_news", "20newsgroups")]
    return "\n\n".join(
        [
            f"Mean total variation error of the proportions of {_JOINED} documents, each of 3-5 articles:",
            table(["corpus", "passages", "whole documents", "gensim LDA", "tomotopy LDA"], errors),
            f"State of the Union addresses, {_SPEECH_TOPICS} topics:",
            table(["fit", "decades a topic spans: least", "median", "most", "topics over 10"], _spreads(setting)),
        ]
    )


def joined(texts: list[str], labels: np.ndarray, seed: int) -> tuple[list[str], np.ndarray]:
    """Documents of articles that are each used once, and (documents, classes): each class's share of their words."""
    random, (names, classes) = np.random.default_rng(seed), np.unique(labels, return_inverse=True)
    order = random.permutation([at for at, text in enumerate(texts) if text.strip()])
    groups = np.split(order, np.cumsum(random.integers(3, 6, _JOINED)))[:-1]
    sizes = np.array([len(text.split()) for text in texts])
    truth = np.array([np.bincount(classes[group], sizes[group], len(names)) for group in groups])
    return ["\n\n".join(texts[at] for at in group) for group in groups], truth / truth.sum(1, keepdims=True)


def error(found: np.ndarray, truth: np.ndarray) -> float:
    """Under the one-to-one matching of topics to classes that suits the method best."""
    costs = np.abs(found[:, :, None] - truth[:, None, :]).mean(0) / 2
    return float(costs[linear_sum_assignment(costs)].sum())


def _errors(corpus: Labelled, seeds: int) -> list[str | float]:
    articles, runs = corpus.read(), []
    for seed in range(seeds):
        texts, truth = joined(*articles, seed)
        k, batch = truth.shape[1], Batch(list(map(str, range(len(texts)))), texts)
        cut = PureTopicModel(k, random_state=seed, passages=True).fit_transform(texts)
        whole = PureTopicModel(k, random_state=seed).fit(texts).assign(texts, proportions=True)
        # Long documents share many words, so LDA gets the better result of leaving those out and keeping them.
        counted = [prepare([batch], TextOptions(max_df=most), keep_repeats=True) for most in (None, 1.0)]
        runs.append(
            [
                error(cut, truth),
                error(whole.iloc[:, 3:].fillna(1 / k).to_numpy(), truth),
                min(error(found, truth) for words in counted for found in gensim_proportions(words, k, seed)),
                min(error(tomotopy_proportions(words, k, seed), truth) for words in counted),
            ]
        )
    return [corpus.name, *np.mean(runs, axis=0).tolist()]


def gensim_proportions(corpus: Prepared, k: int, seed: int) -> Iterator[np.ndarray]:
    """Trained as in `compare`, to a plateau; and for 20 passes with a learned prior."""
    from gensim.models import LdaModel

    bags = methods._bags(corpus.counts)
    new = partial(
        LdaModel, num_topics=k, id2word=dict(enumerate(corpus.vocabulary.words)), eval_every=None, random_state=seed
    )
    online = new(passes=plateau.MOST_PASSES, **lda_schedule(len(bags)))
    plateau.Plateau(online, bags, corpus.counts).train()
    for model in (online, new(bags, chunksize=100, passes=20, iterations=100, alpha="auto")):
        weights = model.inference(bags)[0]
        yield weights / weights.sum(1, keepdims=True)


def tomotopy_proportions(corpus: Prepared, k: int, seed: int) -> np.ndarray:
    model = methods.import_tomotopy().LDAModel(k=k, seed=seed)
    for tokens in methods._tokens(corpus.filled().counts):
        model.add_doc(tokens)
    model.train(methods.SWEEPS, workers=1)
    found = np.full((len(corpus), k), 1 / k)
    found[np.diff(corpus.counts.indptr) > 0] = [document.get_topic_dist() for document in model.docs]
    return found


def decades_spanned(proportions: np.ndarray, years: np.ndarray) -> np.ndarray:
    """(topics,): the exponential of the entropy of a topic's mean share over the decades."""
    shares = np.array([proportions[years // 10 == decade].mean(0) for decade in np.unique(years // 10)]) + 1e-12
    shares /= shares.sum(0)
    return np.exp(-(shares * np.log(shares)).sum(0))


def _spreads(setting: Setting) -> Iterator[list[str]]:
    batches = list(read_files([setting.file("long/state_of_the_union")]))
    texts = [text for batch in batches for text in batch.texts or ()]
    years = np.concatenate([batch.metadata["year"] for batch in batches]).astype(int)
    for name, cut in (("whole documents", False), ("passages", True)):
        rows = PureTopicModel(_SPEECH_TOPICS, passages=cut).fit(texts).assign(texts, passages=cut).dropna()
        members = np.eye(_SPEECH_TOPICS)[rows.topic.to_numpy(int)]
        spans = decades_spanned(members[:, members.any(0)], years[rows.id.astype(int).to_numpy() - 1])
        yield [name, *(f"{value:.1f}" for value in np.quantile(spans, [0, 0.5, 1])), str(np.sum(spans > 10))]
