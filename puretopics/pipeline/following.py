"""Whether a plain fit's topics mostly follow one of the input's columns."""

import re

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.ingest.grouping import ColumnValues, group_columns
from puretopics.ingest.read.column_names import match_column
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC, best_rows
from puretopics.notices import quoted

#: Topics should follow a column whose name has a word that begins so.
_SUBJECTS = re.compile(r"(\b|_|sub)(label|topic|[ck]at[eé]gor|class|intent|subject|them[ea]|tag|reason)", re.IGNORECASE)
#: A column is looked at in so many groups, which must hold most of the documents. Periods are joined to so many eras.
_MOST_GROUPS = 12
_COVERED = 0.8
_ERAS = 4
_FEWEST_DOCUMENTS = 60
#: What a topic must tell of a document's group beyond chance, in nats. Two even groups that share no topic give 0.69.
_TELLING = 0.4


def suggest_across(model: Fitted, sample: Batch) -> Message | None:
    """`sample` has some of the fit's units, with their other columns."""
    examples = match_column(model.request.examples_column or "", sample.metadata)
    names = [name for name in sample.metadata if name != examples and not _SUBJECTS.search(name)]
    columns = {name: groups for name in names if (groups := _find_groups(name, sample.metadata[name])) is not None}
    if not columns or len(model) < 2 or len(sample) < _FEWEST_DOCUMENTS:
        return None
    topics = best_rows(model, model.vocabulary.encode(sample))
    telling = {name: _measure_telling(topics, groups) for name, groups in columns.items()}
    best = max(telling, key=telling.__getitem__)
    if telling[best] < _TELLING:
        return None
    return Message(
        f"The topics mostly follow the column {quoted(best)}. If it holds eras, sources or speakers, and you want "
        "subjects that run across them, fit with ",
        Setting("across", best),
        ".",
    )


def _find_groups(name: str, values: list[str]) -> np.ndarray | None:
    """(documents,): the group of each, or -1. None for a column that does not divide them into a few."""
    column = ColumnValues(name)
    numbers = column.add(values)
    ((grouping, places),) = group_columns([column], _MOST_GROUPS)
    groups = places[numbers]
    is_rest = np.array([level.rest for level in grouping.levels])[groups]
    if 1 - is_rest.mean() < _COVERED:
        return None
    if grouping.unit is not None:
        groups = np.searchsorted(np.sort(groups), groups) * _ERAS // len(groups)
    return np.where(is_rest, -1, groups) if len(np.unique(groups[~is_rest])) > 1 else None


def _measure_telling(topics: np.ndarray, groups: np.ndarray) -> float:
    """The mutual information, less that of the same groups in another order."""
    known = (topics != NO_TOPIC) & (groups >= 0)
    topics = topics[known]
    groups = groups[known]
    return _find_information(topics, groups) - _find_information(topics, np.random.default_rng(0).permutation(groups))


def _find_information(topics: np.ndarray, groups: np.ndarray) -> float:
    joint = np.zeros((topics.max(initial=0) + 1, groups.max(initial=0) + 1))
    np.add.at(joint, (topics, groups), 1 / max(len(topics), 1))
    held = joint > 0
    return float(joint[held] @ np.log(joint[held] / np.outer(joint.sum(1), joint.sum(0))[held]))
