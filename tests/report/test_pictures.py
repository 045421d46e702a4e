import numpy as np
import pytest
from scipy.spatial.distance import cdist

from puretopics.records import CoinProblem
from puretopics.report.coin_picture import draw_coins
from puretopics.report.topic_map import HEIGHT, WIDTH, lay_out


@pytest.mark.parametrize("k", [1, 2, 3, 8, 30, 150])
@pytest.mark.parametrize("alike", [0, 1])
def test_discs_stay_apart_and_inside(k, alike):
    weights = 1 / np.arange(1, k + 1)
    layout = lay_out(np.maximum(np.eye(k), alike), weights / weights.sum(), np.arange(k))
    gaps = cdist(layout.centres, layout.centres) - layout.radii - layout.radii[:, None]
    assert np.all(gaps[~np.eye(k, dtype=bool)] > 0)
    assert np.all(layout.centres >= layout.radii[:, None])
    assert np.all(layout.centres + layout.radii[:, None] <= [WIDTH, HEIGHT])
    assert (layout.radii / layout.radii[0]) ** 2 == pytest.approx(weights)


@pytest.mark.parametrize("k", [12, 100])
def test_similar_topics_are_neighbours(k):
    family = np.arange(k) % (k // 4)
    noise = np.random.default_rng(0).uniform(0, 0.1, (k, k))
    cosines = np.maximum(0.4 * (family[:, None] == family) + noise + noise.T, np.eye(k))
    layout = lay_out(cosines, np.full(k, 1 / k), np.arange(k))
    nearest = np.argsort(cdist(layout.centres, layout.centres), axis=1)[:, 1]
    assert np.mean(family[nearest] == family) >= 0.75
    assert layout.links and all(family[a] == family[b] for a, b in layout.links)


@pytest.mark.parametrize("biases", [(0.2, 0.7), (0.50012, 0.50031), (0.0, 1e-4), (0.9999, 1.0)])
def test_the_axis_zooms_until_the_coins_are_apart(biases):
    picture = draw_coins(CoinProblem(biases, (0.8, 0.2), 1))
    first, second = picture.coins
    assert second.place - first.place > 0.4
    assert first.bias != second.bias
    low, high = float(picture.low), float(picture.high)
    assert [low + coin.place * (high - low) for coin in picture.coins] == pytest.approx(biases)
    assert (second.chosen, second.height) == (True, 0.25)


def test_one_coin_is_shown_on_the_whole_axis():
    picture = draw_coins(CoinProblem((0.25,), (1.0,), 0))
    assert (picture.low, picture.high, picture.coins[0].place) == ("0.00", "1.00", 0.25)
