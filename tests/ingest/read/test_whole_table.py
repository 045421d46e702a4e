import gzip

import pandas as pd
import pyreadstat
import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.whole_table import read_whole_table
from puretopics.ingest.records import ReadOptions

COLUMNS = {"id": ["007", "8", "9"], "Q1": ["Agree", "", "NA"], "Q2": ["", "Far too dear", "Late"]}
FRAME = pd.DataFrame(COLUMNS)
QUESTIONS = {"Q1": "Was it on time?", "Q2": "Why?"}
WRITERS = {
    "a.csv": lambda path: FRAME.to_csv(path, index=False),
    "a.tsv.gz": lambda path: path.write_bytes(gzip.compress(FRAME.to_csv(index=False, sep="\t").encode())),
    "a.xlsx": lambda path: FRAME.to_excel(path, index=False),
    "a.parquet": FRAME.to_parquet,
    "a.json": lambda path: FRAME.to_json(path, orient="records"),
    "a.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "a.sav": lambda path: pyreadstat.write_sav(FRAME, path, column_labels=QUESTIONS),
    "a.dta": lambda path: FRAME.to_stata(path, write_index=False, variable_labels=QUESTIONS),
}


def whole(data):
    return read_whole_table(data, ReadOptions(), [].append)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_every_column(tmp_path, name):
    WRITERS[name](tmp_path / name)
    table = whole(tmp_path / name)
    assert list(table.columns.items()) == list(COLUMNS.items())
    assert table.labels == (QUESTIONS if name in ("a.sav", "a.dta") else {})
    assert table.source == str(tmp_path / name)


def test_a_frame_of_numbers_is_a_table_too():
    frame = pd.DataFrame([[1.0, 0], [None, 2]], columns=["n", "n"])
    assert whole(frame).columns == {"n": ["1", ""], "n (2)": ["0", "2"]}


@pytest.mark.parametrize("name", ["export.csv", "export.xlsx"])
def test_the_questions_of_qualtrics_are_labels(tmp_path, read, name):
    rows = [["Start Date", "Why\nso?"], ['{"ImportId":"startDate"}', '{"ImportId":"QID1"}'], ["2024-01-02", "Late"]]
    frame = pd.DataFrame(rows, columns=["StartDate", "Q1"])
    path = tmp_path / name
    (frame.to_csv if name.endswith("csv") else frame.to_excel)(path, index=False)
    table = whole(path)
    assert table.columns == {"StartDate": ["2024-01-02"], "Q1": ["Late"]}
    assert table.labels == {"StartDate": "Start Date", "Q1": "Why so?"}
    assert read(path, text_columns=("Q1",)).texts == read(path, text_columns=("Why so?",)).texts == ["Late"]


def test_a_column_that_comes_late_is_empty_above(saved):
    assert whole(saved("late.jsonl", '{"a": 1}\n{"b": "x"}\n')).columns == {"a": ["1", ""], "b": ["", "x"]}


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("a.txt", "One line\nAnother\n", "is not a table"),
        ("a.md", "# Notes", "is not a table"),
        ("a.csv", "", "no rows"),
    ],
)
def test_other_input_is_refused(saved, name, content, problem):
    with pytest.raises(PureTopicsError, match=f"{name} .*{problem}"):
        whole(saved(name, content))


def test_other_objects_are_refused():
    with pytest.raises(PureTopicsError, match="Pass a DataFrame"):
        whole(["a text"])
