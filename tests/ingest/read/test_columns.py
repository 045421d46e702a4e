import pytest

from puretopics.comparison.corpus import prepare
from puretopics.ingest.read import read_files
from puretopics.ingest.read.column_names import match_column
from puretopics.ingest.text import TextOptions


@pytest.mark.parametrize(
    ("wanted", "names", "meant"),
    [
        ("team", ["Team", "team"], "team"),
        (" TEAM", ["Team", "team"], "Team"),
        ("due date", ["Due_Date", "Due Date"], "Due Date"),
        ("due-date", ["Due Date", "n"], "Due Date"),
        ("cafe\u0301", ["Café"], "Café"),
        ("duedate", ["due_date", "due date"], None),
        ("due", ["due date"], None),
    ],
)
def test_names_match_by_one_rule(wanted, names, meant):
    assert match_column(wanted, names) == meant


def test_every_option_takes_the_same_spelling(run, tickets):
    tickets.rename(columns={"team": "Support Team"}).to_csv("a.csv", index=False)
    kept = run("assign", "tickets.model", "a.csv", "--keep", "support_team").stdout.splitlines()
    assert [line.split(",")[-1] for line in kept[1:]] == tickets.team.tolist()
    run("report", "tickets.model", "a.csv", "--by", "support_team", "-o", "a.html")
    labels = prepare(read_files(["a.csv"]), TextOptions(), "support_team").labels
    assert labels.tolist() == tickets.team.factorize()[0].tolist()
