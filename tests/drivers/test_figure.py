from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.drivers.figure import draw_figure
from puretopics.drivers.labels import Box, LabelPlacer
from puretopics.drivers.plot import Plot
from puretopics.drivers.results import Basis, Driver, Drivers
from puretopics.drivers.scale import Scale, Units
from puretopics.output.figures import FigureOptions, save_figure


def make_drivers(shares):
    means = np.random.default_rng(0).normal(3.5, 0.5, len(shares))
    ranked = [
        Driver(
            row,
            f"Subject number {row}",
            50,
            share,
            mean,
            mean - 0.1,
            mean + 0.1,
            *[share * (mean - 3.5)] * 4,
            True,
            row,
            False,
        )
        for row, (share, mean) in enumerate(zip(shares, means, strict=True))
    ]
    return Drivers(Scale("rating", bounds=(1, 5)), Units(1, 2), Basis.ONE_TOPIC, 2000, 3.5, ranked, [])


def draw(drivers, tmp_path, **options):
    """The panel as it was saved, and the notices."""
    figures = []
    notices = []

    def make():
        figures.append(draw_figure(drivers, FigureOptions(**options), notices.append))
        return figures[0]

    save_figure(make, tmp_path / "figure.png")
    return figures[0].axes[0], notices


@pytest.mark.parametrize("topics", [(), ("all",)])
def test_labels_stay_apart_and_inside_at_the_width_of_a_column(tmp_path, topics):
    drivers = make_drivers(np.random.default_rng(0).dirichlet(np.full(40, 3)))
    panel, notices = draw(drivers, tmp_path, topics=topics)
    assert 2.54 * panel.figure.get_figwidth() == pytest.approx(8.5)
    boxes = [text.get_window_extent() for text in panel.texts]
    assert len(boxes) >= 8 and not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert all(panel.bbox.contains(*box.min) and panel.bbox.contains(*box.max) for box in boxes)
    worst = min(drivers.ranked, key=lambda driver: driver.impact)
    assert worst.name in [text.get_text() for text in panel.texts]
    assert ("no room" if topics else "names the 8") in notices[-1]


def test_topics_and_colours_are_chosen(tmp_path):
    panel, _ = draw(make_drivers([0.5, 0.3, 0.2]), tmp_path, topics=("1",), colours=("down=black",))
    assert [text.get_text() for text in panel.texts] == ["Subject number 1"]
    assert panel.collections[0].get_facecolor().tolist() == [[0, 0, 0, 1]]


def test_a_dot_lies_at_its_share_and_its_mean():
    for shares, is_log in (([0.5, 0.3, 0.2], False), ([0.9, 0.05, 0.05], True)):
        plot = Plot.of(make_drivers(shares))
        assert plot.x.is_log == is_log
        for dot in plot.dots:
            across = np.log if is_log else np.array
            assert np.interp(dot.x, [0, 1], across([plot.x.low, plot.x.high])) == pytest.approx(
                across(dot.driver.share)
            )
            assert np.interp(dot.y, [0, 1], [plot.y.low, plot.y.high]) == pytest.approx(dot.driver.mean)
        assert all(float(label[:-1]) == pytest.approx(100 * tick) for tick, label in plot.x.ticks.items())


@given(st.lists(st.tuples(st.integers(0, 100), st.integers(0, 60)), min_size=1, max_size=5))
def test_no_label_covers_a_point(points):
    placer = LabelPlacer(np.array(points, float), np.empty((0, 4)), Box(0, 0, 100, 60))
    boxes = [placed.box for point in range(len(points)) if (placed := placer.place(point, 25, 8))]
    assert boxes and not any(box.x0 < x < box.x1 and box.y0 < y < box.y1 for box in boxes for x, y in points)
