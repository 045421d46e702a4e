"""Run BERTopic, which needs an environment of its own, and keep its results for the sections `vectors` and `themes`.

    pip install bertopic
    python scripts/rivals.py FOLDER RESULTS --encoder all-MiniLM-L6-v2

It runs on one thread and is timed in processor seconds. MiniLM's vectors are made once, and kept in RESULTS.
"""

import argparse
import gzip
import json
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from time import process_time
from typing import Any

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_variable] = "1"

Runs = Iterator[tuple[str, Callable[[], Any]]]


def bertopic(texts: list[str], k: int, kept: Path, arguments: argparse.Namespace) -> Runs:
    import numpy as np
    from bertopic import BERTopic
    from sentence_transformers import SentenceTransformer
    from sklearn.cluster import KMeans
    from umap import UMAP

    def encode() -> None:
        model = SentenceTransformer(arguments.encoder, device="cpu")
        model.max_seq_length = 128
        np.save(kept, model.encode([text[:2000] for text in texts]))

    def fit(**options: Any) -> Any:
        """BERTopic's own settings for UMAP, with a seed."""
        umap = UMAP(n_neighbors=15, n_components=5, min_dist=0.0, metric="cosine", low_memory=False, random_state=0)
        return BERTopic(language="multilingual", umap_model=umap, **options).fit_transform(texts, np.load(kept))[0]

    if not kept.exists():
        yield "MiniLM", encode
    yield "BERTopic", fit
    yield "BERTopic, k-means", lambda: fit(hdbscan_model=KMeans(k, n_init=10, random_state=0))


def keep_proportions(path: Path, arguments: argparse.Namespace) -> None:
    """Each text's topic proportions at twice as many topics as themes, in each of the ways that BERTopic advises.

    It is fitted on the texts and on their sentences, with HDBSCAN and with k-means. Windows of tokens are then
    compared with the topics by their words and by their vectors. The sentences' own topics are counted too.
    """
    import numpy as np
    from bertopic import BERTopic
    from bertopic.vectorizers import ClassTfidfTransformer
    from sentence_transformers import SentenceTransformer
    from sklearn.cluster import KMeans
    from sklearn.feature_extraction.text import CountVectorizer
    from umap import UMAP

    with gzip.open(path, "rt", encoding="utf-8") as lines:
        rows = list(map(json.loads, lines))
    texts = [row["text"] for row in rows]
    k = 2 * len({label for row in rows for label in row["labels"]})
    encoder = SentenceTransformer(arguments.encoder, device="cpu")
    sentences = [(row, piece) for row, text in enumerate(texts) for piece in re.split(r"(?<=[.!?])\s+", text)]
    found = {}
    for unit, pieces in (("texts", list(enumerate(texts))), ("sentences", sentences)):
        if unit == "sentences" and len(sentences) < 1.1 * len(texts):
            continue
        parents, own = map(list, zip(*pieces, strict=True))
        vectors = encoder.encode(own)
        clusterings = {
            "HDBSCAN": {"nr_topics": k + 1},
            "k-means": {"hdbscan_model": KMeans(k, n_init=10, random_state=0)},
        }
        for clustering, options in clusterings.items():
            model = BERTopic(
                embedding_model=encoder,
                umap_model=UMAP(n_neighbors=15, n_components=5, min_dist=0.0, metric="cosine", random_state=0),
                vectorizer_model=CountVectorizer(stop_words="english"),
                ctfidf_model=ClassTfidfTransformer(reduce_frequent_words=True),
                **options,
            )
            topics = np.array(model.fit_transform(own, vectors)[0])
            counted = np.zeros((len(texts), topics.max() + 2))
            np.add.at(counted, (parents, topics), 1)
            found[f"{unit}, {clustering}, counted"] = counted[:, :-1] / counted.sum(1, keepdims=True)
            found[f"{unit}, {clustering}, by words"] = model.approximate_distribution(texts)[0]
            found[f"{unit}, {clustering}, by vectors"] = model.approximate_distribution(
                texts, window=8, stride=4, use_embedding_model=True, padding=True, min_similarity=0.3
            )[0]
            print(path.name, unit, clustering, flush=True)
    np.savez(arguments.results / f"{path.name.partition('.')[0]} proportions.npz", **found)


def main() -> None:
    from sklearn.metrics import normalized_mutual_info_score

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("--encoder", default="all-MiniLM-L6-v2")
    parser.add_argument("--only-themes", action="store_true")
    arguments = parser.parse_args()
    for path in sorted(arguments.folder.glob("themes/*.jsonl.gz")):
        keep_proportions(path, arguments)
    if arguments.only_themes:
        return
    paths = [path for path in arguments.folder.glob("*.jsonl.gz") if not path.name.startswith(("arxiv_large", "thuc"))]
    paths.sort(key=lambda path: path.stat().st_size)
    for path in [*paths[:2], *paths]:  # The first runs compile, so they are repeated.
        with gzip.open(path, "rt", encoding="utf-8") as lines:
            texts, labels = zip(*((row["text"], str(row["label"])) for row in map(json.loads, lines)), strict=True)
        name = path.name.partition(".")[0]
        for method, run in bertopic(list(texts), len(set(labels)), arguments.results / f"{name}.npy", arguments):
            began = process_time()
            topics = run()
            result = {"seconds": process_time() - began}
            result |= {} if topics is None else {"nmi": normalized_mutual_info_score(labels, topics)}
            (arguments.results / f"{name} {method}.json").write_text(json.dumps(result))
            print(name, method, result, flush=True)


if __name__ == "__main__":
    main()
