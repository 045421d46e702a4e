"""The solver's two entry points, and the choice among its methods."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from puretopics.coins.inputs import Observations, proportion, read_histogram, read_moments, whole_number
from puretopics.coins.mixture import CoinMixture
from puretopics.coins.paper import algorithm_1
from puretopics.coins.precise import hankel_rank, solve_precisely
from puretopics.coins.stable import misfit, solve_stable
from puretopics.errors import PureTopicsError, PureTopicsWarning
from puretopics.notices import counted

METHODS = ("auto", "stable", "paper", "precise")
# The exact Pascal transform is quadratic in the tosses, too slow beyond this to try unasked.
MOST_TOSSES_TRIED_EXACTLY = 1000


def learn_coin_mixture(
    histogram: Iterable[Any],
    k: int | None = None,
    *,
    method: str = "auto",
    samples: float | None = None,
    level: float = 0.01,
    digits: int = 30,
) -> CoinMixture:
    """Learn k coins from how often m tosses of one randomly picked coin gave 0, 1, ... m heads.

    Args:
        histogram: m + 1 counts or frequencies, as numbers or as strings such as "1/3". It takes
            m >= 2k - 1 to learn k coins, and m >= 2k to test that k is enough.
        k: the number of coins. By default, the fewest that the data do not reject.
        method: "stable" maximises the likelihood from Prony's answer; "paper" is Algorithms 1 and 2;
            "precise" works in arbitrary precision on exact input. "auto" is "precise" for fractions
            that are exactly those of a mixture, and otherwise "stable".
        samples: the number of snapshots behind frequencies; whole numbers are taken for counts and need
            none. Without it there are no standard errors and no p-value, and k must be given unless the
            frequencies are exact.
        level: the significance level at which a further coin is believed.
        digits: the decimals that the precise method gets right, at least 10.

    A result that is not all that was asked for, such as one with fewer than k coins, comes with a
    `PureTopicsWarning`.
    """
    return _learn(read_histogram(histogram, samples), k, method, level, digits)


def learn_coin_mixture_from_moments(
    moments: Iterable[Any],
    k: int | None = None,
    *,
    method: str = "auto",
    samples: float | None = None,
    level: float = 0.01,
    digits: int = 30,
) -> CoinMixture:
    """Learn k coins from the moments 1, E[bias], ... E[bias^m].

    The arguments are those of `learn_coin_mixture`. Give `samples` if the moments were estimated from
    that many snapshots of m tosses: the stable method then fits the histogram behind them. Otherwise it
    fits moments 0 to 2k by least squares.
    """
    return _learn(read_moments(moments, samples), k, method, level, digits)


def _learn(data: Observations, k: int | None, method: str, level: float, digits: int) -> CoinMixture:
    if method not in METHODS:
        raise PureTopicsError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    level = proportion(level, "level")
    digits = whole_number(digits, "digits", 10)
    if k is not None:
        k = whole_number(k, "k", 1)
        if data.tosses < 2 * k - 1:
            raise PureTopicsError(
                f"Learning {counted(k, 'coin')} takes entries 0 to {2 * k - 1}, but these stop at {data.tosses}. "
                f"Use more tosses, or lower k to {(data.tosses + 1) // 2}."
            )
    if method == "paper":
        result = _solve_by_paper(data, k or len(solve_stable(data, None, level).biases))
    elif method == "precise":
        result = _solve_exact_input(data, k, digits)
    else:
        exact = _try_exact_input(data, k, digits) if method == "auto" else None
        result = exact or solve_stable(data, k, level)
    for note in result.notes:
        warnings.warn(note, PureTopicsWarning, stacklevel=3)
    return result


def _solve_by_paper(data: Observations, k: int) -> CoinMixture:
    if data.tosses < 2 * k:
        raise PureTopicsError(
            f"Algorithm 1 takes entries 0 to {2 * k} for {counted(k, 'coin')}, but these stop at {data.tosses}. "
            "Use the stable method, which needs one fewer."
        )
    biases, weights = algorithm_1(data.float_moments(2 * k), k)
    distinct = len(np.unique(biases[weights > 0]))
    note = f"Algorithm 1 found only {counted(distinct, 'coin')} of distinct bias and positive weight, not {k}."
    return CoinMixture(
        biases=biases,
        weights=weights,
        method="paper",
        misfit=misfit(data, biases, weights),
        notes=(note,) if distinct < k else (),
    )


def _try_exact_input(data: Observations, k: int | None, digits: int) -> CoinMixture | None:
    """The precise answer, if the input is fractions that are exactly those of a mixture."""
    if not data.fractions or data.samples is not None or data.tosses > MOST_TOSSES_TRIED_EXACTLY:
        return None
    if not hankel_rank(data.exact_moments(), k or (data.tosses + 1) // 2).explains_all:
        return None
    try:
        return _solve_exact_input(data, k, digits)
    except PureTopicsError:
        return None


def _solve_exact_input(data: Observations, k: int | None, digits: int) -> CoinMixture:
    moments = data.exact_moments()
    rank = hankel_rank(moments, k or (data.tosses + 1) // 2)
    solution = solve_precisely(moments, rank.order, digits)
    if solution is None:
        raise PureTopicsError(
            f"No mixture of {counted(rank.order, 'coin')} has exactly these values. "
            "If they are noisy or rounded, use the stable method or a smaller k."
        )
    notes = []
    if not rank.explains_all:
        notes.append(
            f"The result matches moments 0 to {2 * rank.order - 1} but not all the higher ones: "
            f"the input is rounded or noisy, or has more than {counted(rank.order, 'coin')}."
        )
    if k is not None and rank.order < k:
        notes.append(f"The data support only {counted(rank.order, 'coin')}, not {k}.")
    if k is None and 2 * rank.order > data.tosses:
        notes.append(
            f"Entries 0 to {data.tosses} cannot show more than {counted(rank.order, 'coin')}; there may be more."
        )
    biases, weights = (np.array(values, dtype=float) for values in solution)
    weights /= weights.sum()
    return CoinMixture(
        biases=biases,
        weights=weights,
        method="precise",
        misfit=misfit(data, biases, weights),
        supported_coins=rank.order,
        precise_biases=solution[0],
        precise_weights=solution[1],
        notes=tuple(notes),
    )
