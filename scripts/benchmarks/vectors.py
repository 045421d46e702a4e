"""puretopics with and without vectors, beside the results that scripts/rivals.py has kept."""

import json
import warnings
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import Labelled, Setting, means, table
from benchmarks.gsdmm import fit_gsdmm
from benchmarks.small import samples
from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning

_RIVALS = ("BERTopic", "BERTopic, k-means")
_PEERS = ("GSDMM", *_RIVALS)
_OURS = ("counts alone", "wordllama", "MiniLM", "random vectors")


def _fits(corpus: Labelled, texts: list[str], labels: np.ndarray, minilm: np.ndarray) -> np.ndarray:
    """The NMI and the processor seconds of each of `_OURS`."""
    noise, results = np.random.default_rng(0).normal(size=minilm.shape), []
    for encoder, embeddings in ((None, None), ("wordllama", None), (None, minilm), (None, noise)):
        model = PureTopicModel(len(set(labels)), tokenized=corpus.tokenized, encoder=encoder, n_jobs=1)
        with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
            began = process_time()
            model.fit(texts, embeddings=embeddings)
            seconds = process_time() - began
            results.append((normalized_mutual_info_score(labels, model.predict(texts, embeddings=embeddings)), seconds))
    return np.array(results)


def find_kept(folder: Path | None, name: str) -> Path:
    if folder is None or not (folder / name).exists():
        raise PureTopicsError(f"This section needs {name} in the folder --rivals. Run scripts/rivals.py first.")
    return folder / name


def vectors(setting: Setting) -> str:
    whole: list[list[Any]] = []
    small, times = [], []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        minilm = np.load(find_kept(setting.rivals, f"{corpus.name}.npy"))
        kept = {
            name: json.loads(find_kept(setting.rivals, f"{corpus.name} {name}.json").read_text())
            for name in (*_RIVALS, "MiniLM")
        }
        ours = _fits(corpus, texts, labels, minilm)
        counted, k = corpus.counted()
        fit_gsdmm(counted.counts[:10], k, 0)
        began = process_time()
        sampled = fit_gsdmm(counted.counts, k, 0)
        gsdmm = {"seconds": process_time() - began, "nmi": normalized_mutual_info_score(counted.labels, sampled)}
        kept = {"GSDMM": gsdmm} | kept
        whole.append([corpus.name, *ours[:, 0], *(kept[name]["nmi"] for name in _PEERS)])
        times.append(
            [corpus.name, *(f"{s:.1f}" for s in (*ours[:3, 1], *(found["seconds"] for found in kept.values())))]
        )
        for at in samples(labels, setting.seeds):
            small.append(_fits(corpus, [texts[place] for place in at], labels[at], minilm[at])[:, 0])
    rows = [*whole, means(whole), ["**small samples**", *np.mean(small, axis=0), *[""] * len(_PEERS)]]
    seconds = table(["corpus", *_OURS[:3], *_PEERS, "encoding with MiniLM"], times)
    return (
        f"NMI against the labels:\n\n{table(['corpus', *_OURS, *_PEERS], rows)}\n\nProcessor seconds on one thread, "
        f"from texts to a model; for GSDMM, from our counts. "
        f"The columns MiniLM and BERTopic leave out the last one:\n\n{seconds}"
    )
