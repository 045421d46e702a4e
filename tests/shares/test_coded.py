"""Shares of a person's categories, by group."""

import numpy as np
import pandas
import pytest

from puretopics import PureTopicsError
from puretopics.pipeline.job import Job
from puretopics.shares.figure import draw_figure
from puretopics.workspace import Workspace

pytestmark = pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")


@pytest.fixture(scope="module")
def frame(tickets, ticket_model):
    """In the north, the model's topic 0 is really of a category that it lacks. Half of the rows are coded."""
    frame = tickets.assign(region=["north", "south"] * 120, truth=ticket_model.predict(tickets).astype(str))
    frame.loc[(frame.region == "north") & (frame.truth == "0"), "truth"] = "Fraud"
    return frame.assign(code=frame.truth[:120])


def test_the_shares_are_of_the_persons_categories(ticket_model, frame):
    table = ticket_model.shares(frame, "region", coded="code")
    assert list(table.columns) == ["region", "topic", "share", "low", "high", "name", "documents", "coded"]
    truth = pandas.crosstab(frame.region, frame.truth, normalize="index").to_numpy().ravel()
    assert ((table.low <= truth) & (truth <= table.high)).mean() >= 7 / 8
    assert table.share.to_numpy() == pytest.approx(truth, abs=0.07)
    assert set(table.documents) == {120} and set(table.coded) == {60}


def test_differences_are_of_the_persons_categories(ticket_model, frame):
    gaps = ticket_model.shares(frame, "region", coded="code", differences=True)
    assert gaps.clear.tolist() == [True, False, False, True] == (gaps.p_value < 0.05).tolist()
    assert ((gaps.low <= gaps.difference) & (gaps.difference <= gaps.high)).all()


def test_groups_that_differ_by_chance_alone_are_seldom_told_apart(ticket_model, frame):
    random = np.random.default_rng(0)
    columns = {f"by {number}": random.integers(2, size=240) for number in range(30)}
    workspace = Workspace(ticket_model._model, Job(frame.assign(**columns)))
    found = [workspace.shares(name, coded="truth").differences for name in columns]
    assert sum(any(gap.clear for gap in gaps) for gaps in found) <= 4


def test_clusters_are_refused(ticket_model, frame):
    with pytest.raises(PureTopicsError, match="Leave out cluster_column"):
        ticket_model.shares(frame, "region", coded="code", cluster_column="date")


def test_the_command_reads_a_sheet(run, frame):
    frame[["id", "date", "region", "text"]].to_csv("tickets.csv", index=False)
    frame[["id", "text"]].assign(topic=frame.code).to_csv("sheet.csv", index=False)
    command = ("shares", "tickets.model", "tickets.csv", "--by", "region", "--coded", "sheet.csv")
    printed = run(*command).stdout
    assert "- Fraud is " in printed and "None" not in printed
    assert "fewer than 30 coded" in run(*command, "--by", "date", "-o", "shares.parquet").stderr
    assert len(pandas.read_parquet("shares.parquet")) == 12 * 4


def test_a_figure_titles_a_new_category_by_its_name_alone(ticket_model, frame):
    shares = Workspace(ticket_model._model, Job(frame)).shares("region", coded="code")
    titles = [panel.get_title("left") for panel in draw_figure(shares).axes]
    assert "Fraud" in titles and titles[0].startswith("0  ")
