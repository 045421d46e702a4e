"""One function a method, all alike: (training documents, k, seed, jobs) -> `Trained`.

The clock runs from counts in the method's own format to its fitted model. Imports come before it.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from time import perf_counter
from types import ModuleType

import numpy as np
from scipy.sparse import csr_matrix
from threadpoolctl import threadpool_limits

from puretopics.comparison import plateau
from puretopics.comparison.corpus import Prepared
from puretopics.comparison.schedule import lda_schedule
from puretopics.errors import import_extra
from puretopics.ingest.vectors.encoders import GIVEN
from puretopics.model import inference
from puretopics.options import FitOptions
from puretopics.pipeline.fit import fit_counts
from puretopics.shards.local import LocalCorpus

SWEEPS = 500


@dataclass(frozen=True, eq=False)
class Trained:
    #: (topics, words), with rows that sum to 1.
    topic_word: np.ndarray
    seconds: float
    #: From documents, each with a word, to their topics by the method's own rule.
    label: Callable[[Prepared], np.ndarray]
    #: Whether `topic_word` is a model of the tokens, which has a perplexity, or only serves to rank words.
    generative: bool = True
    #: gensim's passes, and whether the cap ended them before a plateau.
    passes: int | None = None
    capped: bool = False
    warnings: tuple[str, ...] = ()


def fit_puretopics(train: Prepared, k: int, seed: int, jobs: int = 1) -> Trained:
    vocabulary = train.vocabulary.to_json()
    options = FitOptions(k, seed=seed, vectors=None if train.vectors is None else GIVEN)
    with _timed(jobs) as clock, LocalCorpus.of_counts(train.counts, jobs, train.vectors) as corpus:
        model = fit_counts(corpus, vocabulary, options)
    return Trained(
        model.topic_word,
        clock.seconds,
        lambda documents: inference.probabilities(model, documents.counts, documents.vectors).argmax(1),
        warnings=model.warnings,
    )


def fit_words_alone(train: Prepared, k: int, seed: int, jobs: int = 1) -> Trained:
    """puretopics without the vectors, to show what they add."""
    return fit_puretopics(replace(train, vectors=None), k, seed, jobs)


def fit_lda(
    train: Prepared, k: int, seed: int, jobs: int = 1, *, passes: int | None = None, multicore: bool = False
) -> Trained:
    """gensim's LdaModel, or LdaMulticore with `jobs` workers; to a plateau unless `passes` is given."""
    from gensim.models import LdaModel, LdaMulticore

    # Online training forgets early documents, so a corpus sorted by class would handicap it.
    bags = _bags(train.counts[np.random.default_rng(seed).permutation(len(train))])
    words = dict(enumerate(train.vocabulary.words))
    kind, extra = (LdaMulticore, {"workers": jobs}) if multicore else (LdaModel, {})
    settings = lda_schedule(len(bags), **extra) | extra
    most = passes or plateau.MOST_PASSES
    watch = None
    with _timed(1 if multicore else jobs) as clock:
        model = kind(num_topics=k, id2word=words, passes=most, eval_every=None, random_state=seed, **settings)
        if passes:
            model.update(bags)
        else:
            watch = plateau.Plateau(model, bags, train.counts)
            watch.train()
    return Trained(
        _distributions(model.get_topics()),
        clock.seconds - (watch.seconds if watch else 0),
        lambda documents: model.inference(_bags(documents.counts))[0].argmax(1),
        passes=watch.passes if watch else passes,
        capped=watch is not None and not watch.reached,
    )


def fit_lda_multicore(train: Prepared, k: int, seed: int, jobs: int = 1, *, passes: int | None = None) -> Trained:
    return fit_lda(train, k, seed, jobs, passes=passes, multicore=True)


def fit_tomotopy(train: Prepared, k: int, seed: int, jobs: int = 1, *, sweeps: int = SWEEPS) -> Trained:
    """Collapsed Gibbs sampling with tomotopy's defaults, which learn the prior on topic proportions."""
    model = import_tomotopy().LDAModel(k=k, seed=seed)
    for tokens in _tokens(train.filled().counts):
        model.add_doc(tokens)
    with _timed(jobs) as clock, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The training result may differ")
        model.train(sweeps, workers=jobs)
    topic_word = np.zeros((k, len(train.vocabulary)))
    topic_word[:, [int(word) for word in model.used_vocabs]] = [model.get_topic_word_dist(topic) for topic in range(k)]

    def label(corpus: Prepared) -> np.ndarray:
        documents = [model.make_doc(tokens) for tokens in _tokens(corpus.counts)]
        return np.argmax(model.infer(documents, workers=jobs)[0], axis=1)

    return Trained(_distributions(topic_word), clock.seconds, label)


def fit_nmf(train: Prepared, k: int, seed: int, jobs: int = 1) -> Trained:
    """NMF of tf-idf. A topic's words are its component over the idf: the scale of counts."""
    from sklearn.decomposition import NMF
    from sklearn.feature_extraction.text import TfidfTransformer
    from sklearn.pipeline import make_pipeline

    tfidf = TfidfTransformer(sublinear_tf=True)
    nmf = NMF(k, init="nndsvda", max_iter=400, random_state=seed)
    with _timed(jobs) as clock, _collect_complaints() as complaints:
        steps = make_pipeline(tfidf, nmf).fit(train.counts)
    # A component and its loadings can trade any factor, so the loadings count at the component's length.
    lengths = np.linalg.norm(nmf.components_, axis=1)

    def label(documents: Prepared) -> np.ndarray:
        with _collect_complaints():
            return (steps.transform(documents.counts) * lengths).argmax(1)

    topic_word = _distributions(nmf.components_ / tfidf.idf_)
    return Trained(topic_word, clock.seconds, label, generative=False, warnings=tuple(complaints))


def fit_lsa(train: Prepared, k: int, seed: int, jobs: int = 1) -> Trained:
    """k-means on unit-length LSA vectors of tf-idf. A topic's words are its cluster's summed counts."""
    from sklearn.cluster import KMeans
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfTransformer
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import Normalizer

    steps = make_pipeline(
        TfidfTransformer(sublinear_tf=True),
        TruncatedSVD(min(2 * k, *train.counts.shape), random_state=seed),
        Normalizer(),
        KMeans(k, n_init=10, random_state=seed),
    )
    with _timed(jobs) as clock, _collect_complaints() as complaints:
        clusters = steps.fit_predict(train.counts)
    members = csr_matrix((np.ones(len(train)), (clusters, np.arange(len(train)))), (k, len(train)))
    topic_word = _distributions((members @ train.counts).toarray())

    def label(documents: Prepared) -> np.ndarray:
        return steps.predict(documents.counts)

    return Trained(topic_word, clock.seconds, label, generative=False, warnings=tuple(complaints))


METHODS: dict[str, Callable[..., Trained]] = {
    "puretopics": fit_puretopics,
    "words_alone": fit_words_alone,
    "lda": fit_lda,
    "lda_multicore": fit_lda_multicore,
    "tomotopy": fit_tomotopy,
    "nmf": fit_nmf,
    "lsa": fit_lsa,
}
#: Further passes and sweeps would only run the same code on the same data again.
_WARM_UP_LIMITS = {"lda": {"passes": 1}, "lda_multicore": {"passes": 1}, "tomotopy": {"sweeps": 20}}


def warm_up(name: str, train: Prepared, k: int, jobs: int = 1) -> None:
    """An untimed fit of the very problem that will be timed, which pays for whatever happens on first use."""
    METHODS[name](train, k, 0, jobs, **_WARM_UP_LIMITS.get(name, {}))


def import_tomotopy() -> ModuleType:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        return import_extra("tomotopy", "tomotopy", "Comparing with tomotopy")


@dataclass
class _Clock:
    seconds: float = 0.0


@contextmanager
def _timed(threads: int) -> Iterator[_Clock]:
    clock = _Clock()
    with threadpool_limits(threads):
        began = perf_counter()
        yield clock
        clock.seconds = perf_counter() - began


@contextmanager
def _collect_complaints() -> Iterator[list[str]]:
    """scikit-learn's warnings of convergence belong with the result. The list is filled when the block ends."""
    from sklearn.exceptions import ConvergenceWarning

    complaints: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        yield complaints
    if any(issubclass(warning.category, ConvergenceWarning) for warning in caught):
        complaints.append("scikit-learn reports that the fit did not converge.")


def _distributions(table: np.ndarray) -> np.ndarray:
    """An empty topic becomes uniform."""
    table = np.where(table.any(1, keepdims=True), table, 1).astype(float)
    return table / table.sum(1, keepdims=True)


def _bags(counts: csr_matrix) -> list[plateau.Bag]:
    entries = list(zip(counts.indices.tolist(), counts.data.tolist(), strict=True))
    return [entries[start:end] for start, end in pairwise(counts.indptr.tolist())]


def _tokens(counts: csr_matrix) -> Iterator[list[str]]:
    """Column numbers stand for the words."""
    names = np.arange(counts.shape[1]).astype(str).astype(object)
    for start, end in pairwise(counts.indptr.tolist()):
        yield np.repeat(names[counts.indices[start:end]], counts.data[start:end].astype(np.int64)).tolist()
