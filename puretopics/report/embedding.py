"""t-SNE on a graph of neighbours, in a frame of fixed size. A point is a complex number.

Neighbours pull each other, and all points push each other. The push is a convolution, which the FFT does on a grid.
The points' spread is held fixed, so one grid serves all steps, and islands cannot drift off and leave the frame empty.
"""

from collections.abc import Sequence

import numpy as np
from scipy.fft import fft2, ifft2, next_fast_len
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

_STEPS = 150
#: The pull starts so many times too strong, which sorts the points roughly, and falls to the second figure.
_FIRST_PULL = 6.0
_LAST_PULL = 1.0
#: The points' standard deviation on each axis, over the root of their number.
_SPREAD = 0.18
#: The grid reaches this many deviations from the middle.
_REACH = 2.5
_MOST_CELLS = 96
#: The pull towards the middle of a family, where that of all a point's neighbours is about 1.
_COHESION = 0.005
#: Points are nudged apart so many times; or fewer, if that would make more than so many nudges in all.
_NUDGES = 10
_MOST_NUDGES = 500_000


def embed(affinities: csr_matrix, start: np.ndarray, families: Sequence[np.ndarray]) -> np.ndarray:
    """(points,) from the same at the `start`. The affinities are symmetric, and each row sums to about 1.

    Each of `families` numbers the points, by topic or subtopic. A gentle pull keeps a family in one piece.
    """
    n_points = len(start)
    spread = _SPREAD * n_points**0.5
    grid = _Grid(_REACH * spread, min(int(4 * n_points**0.5) + 8, _MOST_CELLS))
    degrees = np.diff(affinities.indptr)
    # A point with many neighbours is held stiffly, and would overshoot with the others' step.
    steps = 1 / np.maximum(affinities @ np.ones(n_points, np.float32), 1)
    points = _standardise(start.astype(np.complex64), spread)
    velocity = np.zeros_like(points)
    for step in range(_STEPS):
        strength = float(np.interp(step / _STEPS, [0.2, 0.6], [_FIRST_PULL, _LAST_PULL]))
        gaps = points.take(affinities.indices) - points.repeat(degrees)
        pulls = gaps * (affinities.data / (1 + gaps.real**2 + gaps.imag**2))
        pull = np.add.reduceat(pulls, affinities.indptr[:-1])
        for family in families:
            inwards = _find_middles(points, family) - points
            pull += _COHESION * inwards / np.maximum(np.abs(inwards), 1)
        velocity = 0.85 * velocity + steps * (pull + grid.push(points) / strength)
        points = _standardise(points + velocity, spread)
    return points


def nudge_apart(points: np.ndarray, distance: float) -> np.ndarray:
    """Part the points that lie closer than this. The grid cannot, and a hundred on one spot would look like one."""
    if len(points) < 2:
        return points
    for _ in range(min(_NUDGES, _MOST_NUDGES // len(points) + 1)):
        places = np.c_[points.real, points.imag]
        nearest = KDTree(places, balanced_tree=False).query(places, min(5, len(points)))[1][:, 1:]
        gaps = points[:, None] - points[nearest]
        lengths = np.maximum(np.abs(gaps), 1e-9)
        points = points + 0.5 * (gaps / lengths * np.maximum(distance - lengths, 0)).sum(1)
    return points


class _Grid:
    def __init__(self, reach: float, cells: int) -> None:
        self._reach = reach
        self._cells = cells
        self._cell = 2 * reach / (cells - 1)
        # Twice as wide, so that the convolution does not wrap around.
        self._side = next_fast_len(2 * cells)
        offsets = np.fft.fftfreq(self._side) * self._side * self._cell
        gaps = (offsets[:, None] + 1j * offsets).astype(np.complex64)
        closeness = 1 / (1 + np.abs(gaps) ** 2)
        self._closeness = fft2(closeness).real / self._side**2
        self._push = fft2(gaps * closeness**2)

    def push(self, points: np.ndarray) -> np.ndarray:
        """(points,): t-SNE's repulsion, times the number of points."""
        corners, shares = self._find_corners(points)
        density = np.bincount(corners.ravel(), shares.ravel(), self._side**2).astype(np.float32)
        spectrum = fft2(density.reshape(self._side, self._side))
        total_closeness = float(((spectrum.real**2 + spectrum.imag**2) * self._closeness).sum())
        field = ifft2(spectrum * self._push).ravel()
        return (field.take(corners) * shares).sum(0) * (len(points) / total_closeness)

    def _find_corners(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(4, points): the nodes around each point, and its share in each."""
        places = np.clip((np.stack([points.real, points.imag]) + self._reach) / self._cell, 0, self._cells - 1.001)
        nodes = np.floor(places)
        x, y = places - nodes
        first = (nodes[0] * self._side + nodes[1]).astype(np.intp)
        corners = first + np.array([[0], [1], [self._side], [self._side + 1]])
        return corners, np.stack([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])


def _standardise(points: np.ndarray, spread: float) -> np.ndarray:
    """Centred, and with this deviation in every direction."""
    centred = points - points.mean()
    x = centred.real / centred.real.std()
    y = centred.imag - x * (x * centred.imag).mean()
    return spread * (x + 1j * (y / max(y.std(), 1e-6)))


def _find_middles(points: np.ndarray, family: np.ndarray) -> np.ndarray:
    """(points,): the mean of each one's family."""
    sums = np.bincount(family, points.real) + 1j * np.bincount(family, points.imag)
    return (sums / np.maximum(np.bincount(family), 1)).astype(np.complex64)[family]
