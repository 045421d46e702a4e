"""All topics from one direction, along which each is a coin of its own."""

import numpy as np
from numpy.polynomial import polynomial

from puretopics.assembly.simplex import onto_simplex
from puretopics.records import AssembledTopics, CoinProblem
from puretopics.reduction.subspace import Subspace
from puretopics.snapshots.moments import Snapshots


def assemble_all(
    snapshots: Snapshots,
    direction: np.ndarray,
    solved: tuple[np.ndarray, np.ndarray],
    subspace: Subspace,
    frequency: np.ndarray,
) -> AssembledTopics:
    """Select each coin with its Lagrange polynomial, which is 1 there and 0 on the others.

    High-order snapshots are noisy. Projecting onto the subspace of the 2-snapshots removes all of that noise
    but for a few coordinates a topic.
    """
    nodes, weights = solved
    selectors = np.array([_selector(nodes, coin) for coin in range(len(nodes))])
    estimates = snapshots.word_moments(np.tile(direction[:, None], len(nodes)), selectors)
    offsets = estimates / np.maximum(weights, 1e-12) - frequency[:, None]
    projected = subspace.vectors @ (subspace.directions().T @ offsets) / subspace.scale[:, None]
    coins = tuple(CoinProblem.along(direction, nodes, weights, coin) for coin in range(len(nodes)))
    return AssembledTopics(onto_simplex(frequency[:, None] + projected, frequency), weights, coins)


def _selector(nodes: np.ndarray, coin: int) -> np.ndarray:
    """The ascending coefficients of a coin's Lagrange polynomial."""
    others = np.delete(nodes, coin)
    return polynomial.polyfromroots(others) / np.prod(nodes[coin] - others)
