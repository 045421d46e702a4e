from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from puretopics.ingest.read.whole_table import read_whole_table
from puretopics.ingest.records import ReadOptions
from puretopics.output.cell_types import find_cell_type
from puretopics.output.tables import write_table

NUMBERS = {
    "score": (["4", " 5", "", "-1", "0"], [4, 5, None, -1, 0], "General"),
    "with gaps": (["4.0", "N/A", "2.25", "-"], [4, "N/A", 2.25, "-"], "General"),
    "a word": (["3"] * 18 + ["unknown", "#DIV/0!"], [3] * 18 + ["unknown", "#DIV/0!"], "General"),
    "year": (["1790", "2021"], [1790, 2021], "General"),
    "number of children": (["2", "0"], [2, 0], "General"),
    "price": (["4.50", "12", "3.25"], [4.5, 12, 3.25], "0.00"),
    "preis": (["4,5", "1.250,75", "3"], [4.5, 1250.75, 3], "#,##0.00"),
    "paid": (["$1,250", "$90"], [1250, 90], '"$"#,##0'),
    "discount": (["12%", "2.5%"], [0.12, 0.025], "0.0%"),
    "computed": (["0.30000000000000004", "1e-05", "3.12E-04", "1.00E+05"], [0.3, 1e-5, 3.12e-4, 1e5], "General"),
    "gross": (["123456789012", "950", "12000", "7000000"], [123456789012, 950, 12000, 7000000], "0"),
}
DATES = {
    "iso": (["2024-03-04", "n/a"], [datetime(2024, 3, 4), "n/a"], "yyyy-mm-dd"),
    "day first": (["03/04/2024", "13/04/2024"], [datetime(2024, 4, 3), datetime(2024, 4, 13)], "yyyy-mm-dd"),
    "month first": (
        ["3/4/24 12:05 AM", "4/13/24 1:30 PM"],
        [datetime(2024, 3, 4, 0, 5), datetime(2024, 4, 13, 13, 30)],
        "yyyy-mm-dd hh:mm",
    ),
    "one zone": (["2024-03-04T10:00:07Z"], [datetime(2024, 3, 4, 10, 0, 7)], 'yyyy-mm-dd hh:mm:ss"Z"'),
    "tweet": (["Sun Jan 01 14:30:00 +0000 2023"], [datetime(2023, 1, 1, 14, 30)], 'yyyy-mm-dd hh:mm" +0000"'),
}
TEXTS = {
    "leading zero": ["123", "007"],
    "card": ["4111111111111111", "12", "345", "6789"],
    "dialled": ["+4915112345", "+12"],
    "ten digits": ["2125550100", "3125550199"],
    "spaced": ["555 123 456"],
    "zip": ["90210", "10001"],
    "Order No.": ["17", "18"],
    "customerId": ["17", "18"],
    "app version": ["1.1", "1.2"],
    "firmware": ["1.9", "1.10"],
    "patch": ["1.13.10", "2.14.11"],
    "damaged": ["4.11111E+15"],
    "well": ["1e5", "2E3"],
    "thousands or not": ["1,250", "3,400"],
    "ticked": ["1,2", "2,4", "3"],
    "two notations": ["4,5", "3,25", "4.5"],
    "two currencies": ["$4", "£5"],
    "mixed": ["1", "2", "three"],
    "either way": ["03/04/2024", "05/06/2023"],
    "two zones": ["2024-03-04T10:00:00+01:00", "2024-07-04T10:00:00+02:00"],
    "too fine": ["2024-03-04 10:00:00.123456"],
    "early": ["1899-12-31", "2024-01-01"],
    "which century": ["13/2/55", "14/2/99"],
    "month": ["2024-03", "2024-04"],
    "no such day": ["2024-02-30"] + ["2024-02-03"] * 9,
    "other digits": ["١٢", "３"],
    "formula": ["=1+1", "-2+3"],
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The workbook's path, and its columns."""
    columns = {name: cells for name, (cells, _, _) in (NUMBERS | DATES).items()} | TEXTS
    rows = [[(cells[row : row + 1] or [""])[0] for cells in columns.values()] for row in range(20)]
    path = tmp_path_factory.mktemp("types") / "t.xlsx"
    write_table(path, list(columns), [rows])
    return path, {cells[0].value: cells[1:] for cells in openpyxl.load_workbook(path).active.columns}


@pytest.mark.parametrize("name", NUMBERS | DATES)
def test_numbers_and_dates_are_typed(written, name):
    _, values, number_format = (NUMBERS | DATES)[name]
    cells = written[1][name][: len(values)]
    assert [cell.value for cell in cells] == values
    assert cells[0].number_format == number_format


@pytest.mark.parametrize("name", TEXTS)
def test_a_column_that_would_lose_something_stays_text(written, name):
    cells = written[1][name][: len(TEXTS[name])]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in TEXTS[name]]


def test_our_reader_gets_the_zone_back(written):
    columns = read_whole_table(written[0], ReadOptions(), print).columns
    assert [columns[name][0] for name in ("one zone", "iso", "score")] == ["2024-03-04 10:00:07Z", "2024-03-04", "4"]


def test_the_last_cell_decides_though_the_rows_are_on_disk(tmp_path, monkeypatch):
    monkeypatch.setattr("puretopics.output.typed_rows._BATCH", 2000)
    monkeypatch.setattr("puretopics.output.typed_rows._BUDGET", 0)
    rows = [[str(row), str(row), str(row), row / 2] for row in range(300)] + [["007", "7", "7", None]]
    write_table(tmp_path / "t.xlsx", ["a", "b", "words", "ours"], [rows], as_text=["words"])
    found = list(openpyxl.load_workbook(tmp_path / "t.xlsx").active.values)[1:]
    assert found == [(a, int(b), words, ours) for a, b, words, ours in rows]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.text("0123456789", min_size=1, max_size=18) | st.text("019.,-+e :/", max_size=8), max_size=5))
def test_a_typed_whole_number_reads_as_it_was_written(cells):
    kind = find_cell_type("value", lambda: cells)
    for cell in cells:
        value = kind and kind.read(cell)
        if cell.isdigit() and isinstance(value, float):
            assert f"{value:.15g}" == cell
