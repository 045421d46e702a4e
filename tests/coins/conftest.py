import numpy as np
import pytest
from scipy.stats import binom


@pytest.fixture(scope="session")
def chances():
    """The exact frequencies of 0..tosses heads, computed without the package."""

    def compute(biases, weights, tosses):
        frequencies = binom.pmf(np.arange(tosses + 1)[:, None], tosses, biases) @ np.asarray(weights)
        return frequencies / frequencies.sum()

    return compute


@pytest.fixture
def draw(chances):
    """Seeded histograms: one, or an array of `runs` of them."""
    rng = np.random.default_rng(0)
    return lambda biases, weights, tosses, samples, runs=None: rng.multinomial(
        samples, chances(biases, weights, tosses), runs
    )
