"""Run BERTopic, which needs an environment of its own, and keep its results for the section `vectors`.

    pip install bertopic
    python scripts/rivals.py FOLDER RESULTS --encoder all-MiniLM-L6-v2

It runs on one thread and is timed in processor seconds. MiniLM's vectors are made once, and kept in RESULTS.
"""

import argparse
import gzip
import json
import os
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


def main() -> None:
    from sklearn.metrics import normalized_mutual_info_score

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("--encoder", default="all-MiniLM-L6-v2")
    arguments = parser.parse_args()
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
