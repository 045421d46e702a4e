import openpyxl
import pandas as pd
import pytest

from puretopics import PureTopicsError
from puretopics.output import workbook
from puretopics.output.tables import table_format, write_table

READERS = {
    "csv": pd.read_csv,
    "tsv": lambda path: pd.read_csv(path, sep="\t"),
    "json": pd.read_json,
    "jsonl": lambda path: pd.read_json(path, lines=True),
    "parquet": pd.read_parquet,
    "XLSX": pd.read_excel,
}


@pytest.mark.parametrize("ending", READERS)
def test_the_ending_decides(tmp_path, ending):
    path = tmp_path / f"t.{ending}"
    write_table(path, ["text", "n"], [[('a,"b"\n\tç', None)], [], [("語", 2)]], types={"n": int})
    frame = READERS[ending](path)
    assert frame.text.tolist() == ['a,"b"\n\tç', "語"]
    assert frame.n.fillna(-1).tolist() == [-1, 2]


def test_formats_that_are_asked_for_unknown_or_impossible():
    assert [table_format("t.out"), table_format(None), table_format("t.csv", "json")] == ["csv", "csv", "json"]
    with pytest.raises(PureTopicsError, match=r"\.parquet or \.xlsx"):
        table_format("t.xls")


def test_excel_keeps_text_as_text_and_tells_of_its_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    told = []
    write_table(tmp_path / "t.xlsx", ["text"], [[("=1+1",), ("a\0b",), ("😀" * 20_000,)]], notify=told.append)
    first, second = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert (first["A2"].value, first["A2"].data_type, first["A3"].value) == ("=1+1", "s", "ab")
    assert first.auto_filter.ref == "A1:A3"
    assert second["A2"].value == "😀" * 16_383 + "…"
    assert len(told) == 3
