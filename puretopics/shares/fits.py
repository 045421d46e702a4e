"""What the shares are estimated from: the documents' likelihoods, or under a model of sentences their mentions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.shares.cells import Cells
from puretopics.shares.evidence import score_documents
from puretopics.shares.intervals import GroupEstimate, ShareErrors, measure_errors
from puretopics.shares.mentions import GroupMentions, list_mentions
from puretopics.shares.tally import Tally, make_tally
from puretopics.shares.topic_errors import draw_share_errors
from puretopics.shares.weights import fit_weights


@dataclass(frozen=True, eq=False)
class GroupFit:
    """The shares in the groups of one partition."""

    values: Callable[[], Iterable[np.ndarray]]
    groups: Cells
    #: The groups divided by the strata. Without adjustment, they are the groups.
    cells: Cells
    fit: GroupEstimate
    #: (draws, cells, topics): errors that the topics cause.
    draws: np.ndarray
    is_clustered: bool

    def measure_errors(self, pairs: np.ndarray) -> ShareErrors:
        """Without adjustment."""
        blocks = self.groups.label(self.values)
        return measure_errors(blocks, self.fit, self.draws, pairs, is_clustered=self.is_clustered)

    @cached_property
    def tally(self) -> Tally:
        return make_tally(self.values, self.groups, self.cells, self.fit, self.draws, is_clustered=self.is_clustered)


def fit_groups(
    documents: Documents, partitions: Sequence[Cells], divided: Sequence[Cells], *, is_clustered: bool
) -> list[GroupFit]:
    """`divided` has each partition's cells."""
    values: Callable[[], Iterable[np.ndarray]]
    fits: list[GroupEstimate]
    n_topics = len(documents.model)
    if documents.model.mentions is None:
        scored = documents.remember(score_documents)
        values = scored.likelihoods
        weights = [fit_weights(own.label(values), own.sizes, scored.evidence.weights, n_topics) for own in partitions]
        by_cell = [fit.take(cells.place_in(own)) for fit, own, cells in zip(weights, partitions, divided, strict=True)]
        fits = [*weights]
        draws = draw_share_errors(documents, divided, by_cell)
    else:  # The mentions are taken as they were found, as a coder's would be: the topics' own errors have no part.
        values = partial(list_mentions, documents)
        fits = [GroupMentions.of(own.label(values), own.sizes) for own in partitions]
        draws = [np.zeros((1, len(cells.sizes), n_topics)) for cells in divided]
    return [GroupFit(values, *own, is_clustered) for own in zip(partitions, divided, fits, draws, strict=True)]
