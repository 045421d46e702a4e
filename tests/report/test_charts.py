import html

import numpy as np
import pytest

from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsWarning
from puretopics.report import make_report
from puretopics.report.charts import make_charts


def charts_of(model, batch, by, **options):
    return make_charts(Documents.of(model, [batch]), by, **options)[0]


def test_a_thin_period_raises_no_spike(model, batch, tokens, topic_of):
    """The first stem is only in 2002, which has two documents."""
    others = [own for at, own in enumerate(tokens) if at % 4]
    years = [str(year) for year in np.repeat([2000, 2001, 2003, 2004], 45)]
    (chart,) = charts_of(model, batch([*others, tokens[0], tokens[1]], year=[*years, "2002", "2002"]), ["year"])
    row = topic_of[0]
    assert chart.table.share[2, row] > 0.45 and chart.thin == [2]
    assert [point[0] for point in chart.points(row)] == [0, 1, 3, 4]
    assert chart.ceiling(row) <= 0.1


def test_periods_that_are_all_thin_give_way_to_longer_ones(model, batch, tokens):
    months = [f"{2020 + at // 96}-{at % 96 // 8 + 1:02}-15" for at in range(240)]
    (chart,) = charts_of(model, batch(tokens, date=months), ["date"])
    assert chart.column.unit == "quarter" and not chart.thin


def test_the_pane_leads_with_the_findings_and_the_warning(model, batch, tokens):
    made = batch(tokens, year=[str(2000 + at % 4) for at in range(240)], side=["<a>", "<a>", "b", "b"] * 60)
    with pytest.warns(PureTopicsWarning, match="hardly overlap"):
        page = "".join(make_report(Documents.of(model, [made]), by=["year", "side"]))
    assert "By year, 4 of the 4 topics have a clear trend:" in page and "rose from 0.0% in 2000 to" in page
    assert "give --adjust-for year." in page and f"of <bdi>{html.escape('<a>')}</bdi> but" in page


def test_the_average_is_weighted(model, batch, tokens, topic_of):
    made = batch(tokens, side=["a", "b", "b", "b"] * 60, weight=["9", "1", "1", "1"] * 60)
    (chart,) = charts_of(model, made, ["side"], weights="weight")
    assert chart.average(topic_of[0]) == pytest.approx(0.75, abs=0.002)


def test_a_column_that_cannot_be_adjusted_is_shown_with_a_warning_and_no_finding(model, batch, tokens):
    made = batch(tokens, side=["a", "a", "b", "b"] * 60, wing=["x", "x", "y", "y"] * 60, half=["p"] * 120 + ["q"] * 120)
    side, half, wing = charts_of(model, made, ["side", "half", "wing"], adjust_for=["wing"])
    assert "shown without adjustment" in side.cautions[0] and not side.contrasts
    assert half.adjusted_for == ("wing",) and not half.cautions
    assert not wing.adjusted_for and wing.contrasts
