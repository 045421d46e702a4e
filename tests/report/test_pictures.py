import pytest

from puretopics.records import CoinProblem
from puretopics.report.coin_picture import draw_coins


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
