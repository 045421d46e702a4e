"""A model as gensim, pyLDAvis and notebooks want it."""

import re
from dataclasses import replace
from html import escape
from types import ModuleType
from typing import Any

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError, import_extra
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.tables import topics as tables


def gensim_dictionary(model: Fitted) -> Any:
    from gensim.corpora import Dictionary

    dictionary = Dictionary()
    dictionary.id2token = dict(enumerate(model.words))
    dictionary.token2id = {word: column for column, word in enumerate(model.words)}
    dictionary.dfs = dict(enumerate(model.document_frequency.astype(int).tolist()))
    dictionary.cfs = dict(enumerate(np.rint(model.sums.counts.sum(0)).astype(int).tolist()))
    dictionary.num_docs = model.documents
    return dictionary


def prepare_pyldavis(documents: Documents, options: dict[str, Any]) -> Any:
    """pyLDAvis renumbers topics unless told not to, and fails on documents without words."""
    pyldavis = _import_pyldavis()
    model = documents.model
    counts = documents.stack([block.counts[block.lengths > 0] for block in documents])
    if len(model) < 2 or not counts.nnz:
        raise PureTopicsError("pyLDAvis needs two topics or more, and a document with a word that the model knows.")
    # Tempered chances would make the topics' circles too alike in size.
    responsibilities = inference.probabilities(replace(model, caution=0.0), counts) + 1e-12
    return pyldavis.prepare(
        model.topic_word,
        responsibilities / responsibilities.sum(1, keepdims=True),
        counts @ np.ones(counts.shape[1]),
        model.words,
        counts.T @ np.ones(counts.shape[0]),
        **{"sort_topics": False, "start_index": 0, "n_jobs": 1, "mds": _flat_map} | options,
    )


def _import_pyldavis() -> ModuleType:
    """Before 3.4.1 it calls `DataFrame.drop` in a way that pandas 2 refuses."""
    from importlib import metadata

    pyldavis = import_extra("pyLDAvis", "ldavis", "to_pyldavis")
    try:
        version = metadata.version("pyLDAvis")  # Not `__version__`, which in 3.4.1 still reads 3.4.0.
    except metadata.PackageNotFoundError:
        return pyldavis
    if [int(number) for number in re.findall(r"\d+", version)] < [3, 4, 1]:
        raise PureTopicsError(
            f"to_pyldavis needs pyLDAvis 3.4.1 or later, but {version} is installed, which fails with pandas 2 "
            'and later. Run: pip install "pyLDAvis>=3.4.1"'
        )
    return pyldavis


def _flat_map(topic_word: Any) -> np.ndarray:
    """pyLDAvis's own layout can give complex numbers, which it then cannot write."""
    roots = np.sqrt(np.asarray(topic_word))
    left, sizes, _ = np.linalg.svd(roots - roots.mean(0), full_matrices=False)
    return left[:, :2] * sizes[:2]


def notebook_view(model: Fitted) -> str:
    left = 'style="text-align: left"'
    rows = "".join(
        f"<tr><td>{row['topic']}</td><td>{row['weight']:.1%}</td><td {left}><b>{escape(row['name'])}</b></td>"
        f"<td {left}>{escape(row['words'])}</td><td {left}>{escape(row['description'])}</td></tr>"
        for row in tables.listed_topic_rows(model, 10)
    )
    notes = "".join(f"<p>{escape(note)}</p>" for note in (*tables.explain_shares(model), *model.notes, *model.warnings))
    return (
        f"<p><b>PureTopicModel</b>: {escape(tables.headline(model))}</p><table><thead><tr><th>topic</th>"
        f"<th>share</th><th {left}>name</th><th {left}>words</th><th {left}>description</th></tr></thead>"
        f"<tbody>{rows}</tbody></table>{notes}<p><code>topics(X=documents)</code> adds a typical quotation.</p>"
    )
