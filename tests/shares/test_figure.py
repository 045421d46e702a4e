import numpy as np
import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import Grouping, Level
from puretopics.output.figures import FigureOptions
from puretopics.shares.figure import draw_figure, write_figure
from puretopics.shares.results import Shares, ShareTable

pytest.importorskip("matplotlib")

YEARS = Grouping("year", "year", [Level(str(year), year) for year in range(2010, 2020)], [])
PARTIES = Grouping("party", None, [Level("Left"), Level("Right"), Level("Green")], [])


def make_shares(groupings, share, documents=400):
    """`share` is (cells, topics), with a cell for each combination. The intervals are Wilson's."""
    cells = np.array(list(np.ndindex(*(len(grouping.levels) for grouping in groupings))))
    documents = np.broadcast_to(documents, len(cells))
    n = documents[:, None]
    centre = (share + 1.92 / n) / (1 + 3.84 / n)
    arm = 1.96 * np.sqrt(share * (1 - share) / n + 0.96 / n**2) / (1 + 3.84 / n)
    table = ShareTable(tuple(groupings), cells, documents, documents, share, centre - arm, centre + arm)
    topics = tuple(range(share.shape[1]))
    return Shares(topics, [f"Subject {chr(65 + topic)}" for topic in topics], frozenset(), table, (table,), [], [])


def titles(figure):
    return [int(panel.get_title("left").split()[0]) for panel in figure.axes]


@pytest.fixture
def parties():
    share = np.full((3, 10), 0.1)
    share[0, [7, 2, 5, 9]] += [0.3, 0.2, -0.09, 0.05]
    return make_shares([PARTIES], share)


def test_by_default_the_topics_that_differ_most_fill_a_column(parties):
    told = []
    figure = draw_figure(parties, notify=told.append)
    assert titles(figure) == [7, 2, 5, 9]
    assert figure.get_figwidth() * 2.54 == pytest.approx(8.5)
    assert "4 of 10 topics that differ most by party: 'Subject H', 'Subject C'" in told[0] and '"all"' in told[0]


def test_topics_are_chosen_by_number_or_name(parties):
    told = []
    assert titles(draw_figure(parties, FigureOptions(topics=("3", " subject a", "3")), told.append)) == [3, 0]
    everything = draw_figure(parties, FigureOptions(topics=("all",)), told.append)
    assert titles(everything) == list(range(10)) and not told
    assert everything.get_figwidth() * 2.54 == pytest.approx(18)


def test_series_are_compared_in_the_same_years():
    share = np.full((3, 10, 8), 0.05)
    share[:, :, 0] = np.linspace(0, 0.6, 10)
    share[1, :, [3, 4, 5, 6]] = 0.1
    assert set(titles(draw_figure(make_shares([PARTIES, YEARS], share.reshape(30, 8))))) == {3, 4, 5, 6}


def test_groups_come_in_the_order_and_the_colours_asked_for(parties):
    from matplotlib.colors import to_hex

    options = FigureOptions(("7",), ("green", "party=Left"), ("Left=c00", "green=Forest Green"))
    (panel,) = draw_figure(parties, options).axes
    assert [label.get_text() for label in panel.get_yticklabels()] == ["Green", "Left"]
    points = panel.collections[-1]
    assert points.get_offsets()[:, 0].tolist() == pytest.approx([0.1, 0.4])
    assert list(map(to_hex, points.get_edgecolors())) == ["#228b22", "#cc0000"]


def test_a_chosen_colour_is_not_given_to_another_series():
    assert FigureOptions(colours=("b=0072B2", "black")).choose_colours("abc") == ["#000000", "#0072b2", "#d55e00"]


@pytest.mark.parametrize("thin_share", [0, 0.5])
@pytest.mark.parametrize("thin_size", [2, 12])
def test_a_thin_period_raises_no_spike(thin_share, thin_size):
    share = np.full((10, 2), 0.01)
    share[4] = thin_share
    documents = np.where(np.arange(10) == 4, thin_size, 400)
    panel = draw_figure(make_shares([YEARS], share, documents)).axes[0]
    assert panel.get_ylim()[1] < 0.04
    assert max(line.get_ydata().max() for line in panel.lines if len(line.get_ydata()) > 1) == 0.01
    assert max(path.vertices[:, 1].max() for band in panel.collections[:-1] for path in band.get_paths()) < 0.04
    assert [text.get_text() for text in panel.texts] == (["↑50%"] if thin_share else [])


def test_a_timeline_of_thin_periods_has_no_bands_and_says_so():
    told = []
    figure = draw_figure(make_shares([YEARS], np.full((10, 2), 0.02), 2), notify=told.append)
    assert figure.axes[0].get_ylim()[1] < 0.03 and figure.get_supylabel() == "Share"
    assert "no intervals" in told[0]


@pytest.mark.parametrize("groupings", [[PARTIES], [PARTIES, YEARS]])
def test_cells_without_an_estimate_are_left_out(groupings, tmp_path):
    share = np.random.default_rng(0).dirichlet(np.ones(8), 3 if len(groupings) == 1 else 30)
    share[-len(share) // 3 :] = np.nan
    write_figure(make_shares(groupings, share), tmp_path / "s.svg")
    drawn = (tmp_path / "s.svg").read_text("utf-8")
    assert "Right" in drawn and "Green" not in drawn


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (FigureOptions(topics=("12",)), "no topic '12' to draw.*'0 Subject A'"),
        (FigureOptions(groups=("Whig",)), "no group 'Whig' to draw. 'party' has 'Left'"),
        (FigureOptions(colours=("Whig=red",)), "no 'Whig' to colour. It colours 'Left'"),
        (FigureOptions(colours=("Left=rde",)), "'rde' is not a colour"),
    ],
)
def test_a_wrong_choice_is_refused_with_the_right_ones(parties, options, message, tmp_path):
    with pytest.raises(PureTopicsError, match=message):
        write_figure(parties, tmp_path / "s.png", options=options)
    assert not list(tmp_path.iterdir())
