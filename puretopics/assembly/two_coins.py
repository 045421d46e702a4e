"""One topic from each direction: the upper of its two coins."""

import numpy as np

from puretopics.assembly.simplex import onto_simplex
from puretopics.coins.prony import solve_moments
from puretopics.records import AssembledTopics, CoinProblem
from puretopics.reduction.directions import Directions, nearest_orthonormal
from puretopics.reduction.subspace import Subspace
from puretopics.snapshots.moments import Snapshots

#: Two coins are fixed by three moments, and so need documents of three words.
LENGTH = 3


def assemble(snapshots: Snapshots, directions: Directions, frequency: np.ndarray) -> AssembledTopics:
    """Solve two coins along each direction, and select the upper one with (bias - low)².

    The other topics only nearly coincide. A linear selector would let them in to first order.
    """
    table = directions.table - (frequency @ directions.table).astype(np.float32)
    solved = [solve_moments(moments, 2) for moments in snapshots.moments(table)]
    selectors = np.array([[nodes[0] ** 2, -2 * nodes[0], 1] for nodes, _ in solved])
    estimates = snapshots.word_moments(table, selectors)
    weights = np.array([shares[-1] for _, shares in solved])
    for column, (nodes, _) in enumerate(solved):
        if len(nodes) == 1:  # Too few documents to tell two coins apart: the direction is all that is known.
            estimates[:, column] = frequency * np.maximum(directions.table[:, column], 0)
            weights[column] = directions.shares[column]
    ends = np.stack([table.min(0), table.max(0)], axis=1)
    coins = tuple(
        CoinProblem.along(end, nodes, shares, len(nodes) - 1) for end, (nodes, shares) in zip(ends, solved, strict=True)
    )
    weights = np.maximum(weights, 1e-6)
    return AssembledTopics(onto_simplex(estimates, frequency), weights / weights.sum(), coins)


def redirect(topics: AssembledTopics, subspace: Subspace) -> Directions:
    """Better directions from assembled topics, which are orthogonal once the 2-snapshots are whitened."""
    whiten = subspace.directions() / np.sqrt(np.maximum(subspace.values, 1e-9 * subspace.values[0]))
    images = whiten.T @ topics.words
    images /= np.maximum(np.linalg.norm(images, axis=0), 1e-30)
    return Directions((whiten @ nearest_orthonormal(images)).astype(np.float32), topics.weights)


def single_topic(snapshots: Snapshots, frequency: np.ndarray) -> AssembledTopics:
    """The corpus as one topic, whose coin shows heads for the commonest word."""
    direction = np.zeros(len(frequency))
    direction[frequency.argmax()] = 1
    nodes, weights = solve_moments(snapshots.moments(direction[:, None])[0], 1)
    return AssembledTopics(frequency[:, None], weights, (CoinProblem.along(np.array([0, 1]), nodes, weights, 0),))
