"""How well the report's map keeps like documents together, beside the topics alone and scikit-learn's t-SNE."""

from time import process_time

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree
from sklearn.manifold import TSNE
from threadpoolctl import threadpool_limits

from benchmarks.common import Labelled, Setting, means, table
from puretopics import PureTopicModel
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.ingest.vectors.checks import to_unit_vectors
from puretopics.ingest.vectors.minilm import MiniLM
from puretopics.mixture.similarity import similarities
from puretopics.report.mapping import make_map
from puretopics.report.neighbours import Features, pick_nearest
from puretopics.report.outline import Outline
from puretopics.report.placement import Placement

#: A corpus, and whether the model has MiniLM's vectors.
_CASES = (
    ("bbc_news", False),
    ("arxiv8", False),
    ("ag_news_test", False),
    ("banking77", False),
    ("banking77", True),
    ("20newsgroups", False),
)
_NEAR = 10
#: What scikit-learn needs at its default perplexity of 30.
_FOR_TSNE = 91


def document_map(setting: Setting) -> str:
    with threadpool_limits(1):
        rows = [_measure(Labelled(setting.file(name)), has_vectors) for name, has_vectors in _CASES]
    scores = [f"{measure}: {layout}" for measure in ("label", "alike") for layout in ("map", "discs", "t-SNE")]
    times = [f"seconds: {layout}" for layout in ("sample", "map", "t-SNE")]
    return table(["corpus", "documents", *scores, *times], [*rows, means(rows)])


def _measure(corpus: Labelled, has_vectors: bool) -> list[object]:
    texts, labels = corpus.read()
    vectors = to_unit_vectors(MiniLM(may_fetch=True).encode(texts), "MiniLM") if has_vectors else None
    model = PureTopicModel(len(set(labels)), n_jobs=1).fit(texts, embeddings=vectors)._model
    documents = Documents.of(model, [Batch(list(map(str, range(len(texts)))), texts, vectors=vectors)])
    placement = Placement(documents, Outline(model))
    (block,) = documents
    cosines = similarities(model.sums.counts, model.frequency)[0]

    began = process_time()
    make_map(placement, cosines, every=False)
    seconds = [process_time() - began]
    began = process_time()
    points = make_map(placement, cosines, every=True).atlas.points
    seconds.append(process_time() - began)
    began = process_time()
    alike, likeness = _find_alike(Features.of(model, block.counts, block.vectors))
    reference = _run_tsne(alike, likeness)
    seconds.append(process_time() - began)

    discs = np.random.default_rng(0).uniform(size=(len(texts), 2)) + 10 * block.answers.rows[:, None]
    nearest = [_find_nearest(layout) for layout in (np.c_[points.real, points.imag], discs, reference)]
    same_label = [float((labels[dots] == labels[:, None]).mean()) for dots in nearest]
    kept = [float((dots[:, :, None] == alike[:, None, :_NEAR]).any(2).mean()) for dots in nearest]
    name = corpus.name + (", MiniLM" if has_vectors else "")
    return [name, f"{len(texts):,}", *same_label, *kept, *(f"{each:.1f}" for each in seconds)]


def _find_alike(features: Features) -> tuple[np.ndarray, np.ndarray]:
    """(documents, `_FOR_TSNE`): those most like each, whatever their topics, and how alike they are."""
    found = []
    for rows, likeness in features.compare(features):
        likeness[np.arange(len(rows)), rows] = -np.inf
        found.append(pick_nearest(likeness, _FOR_TSNE))
    columns, values = zip(*found, strict=True)
    return np.vstack(columns), np.vstack(values)


def _run_tsne(alike: np.ndarray, likeness: np.ndarray) -> np.ndarray:
    """Each document is given as its own nearest neighbour, as scikit-learn expects."""
    n_documents = len(alike)
    distances = np.c_[np.zeros(n_documents), np.sqrt(likeness.max() - likeness + 1e-6)]
    columns = np.c_[np.arange(n_documents), alike]
    graph = csr_matrix((distances.ravel(), columns.ravel(), np.arange(n_documents + 1) * columns.shape[1]))
    return TSNE(metric="precomputed", init="random", random_state=0).fit_transform(graph)


def _find_nearest(layout: np.ndarray) -> np.ndarray:
    """(dots, `_NEAR`), without the dot itself, which need not come first among those on one spot."""
    found = KDTree(layout).query(layout, _NEAR + 1)[1]
    order = np.argsort(found == np.arange(len(found))[:, None], axis=1, kind="stable")
    return np.take_along_axis(found, order[:, :_NEAR], 1)
