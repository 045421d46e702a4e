import datetime
import subprocess
import sys
import uuid

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from puretopics.errors import PureTopicsError

TEXTS = ["rain fell", "a match"]


@pytest.fixture(params=["file", "object"])
def read_table(request, read, read_object, tmp_path):
    def read_table(table):
        if request.param == "object":
            return read_object(table)
        pq.write_table(table, tmp_path / "a.parquet")
        return read(tmp_path / "a.parquet")

    return read_table


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        (pa.array([2**60 + 1, None]), [str(2**60 + 1), ""]),
        (pa.array([b"\xff\x00", b"AB"]), ["ff00", "4142"]),
        (pa.array(["café".encode(), None]), ["café", ""]),
        (pa.array([uuid.UUID(int=7).bytes, None], pa.uuid()), [str(uuid.UUID(int=7)), ""]),
        (pa.array([3_000_000, 0], pa.date32()), ["10183-09-21", "1970-01-01"]),
        (pa.array([3_000_000 * 86_400_000, None], pa.timestamp("ms")), ["10183-09-21", ""]),
        (pa.array([[3_000_000], []], pa.list_(pa.date32())), ['["10183-09-21"]', "[]"]),
        (pa.array(["a", "b"]).dictionary_encode(), ["a", "b"]),
        (pa.array([[("k", "v")], None], pa.map_(pa.string(), pa.string())), ['[["k","v"]]', ""]),
    ],
)
def test_values_stay_as_stored(column, shown, read_table):
    found = read_table(pa.table({"text": TEXTS, "other": column}))
    assert (found.texts, found.metadata) == (TEXTS, {"other": shown})


def test_whole_ids_stay_whole_beside_a_missing_one(read_table):
    assert read_table(pa.table({"id": [10, None], "text": TEXTS})).ids[0] == "10"


@pytest.mark.parametrize(("columns", "ids"), [({"doc_id": ["T-0", "T-7"]}, ["T-0", "T-7"]), ({}, ["x", "y"])])
def test_an_id_column_outranks_the_pandas_index(columns, ids, read_table):
    assert read_table(pa.Table.from_pandas(pd.DataFrame({"text": TEXTS, **columns}, index=["x", "y"]))).ids == ids


def test_periods_read_the_same_whether_or_not_pandas_is_loaded(read, tmp_path):
    path = tmp_path / "a.parquet"
    pd.DataFrame({"text": TEXTS, "month": pd.PeriodIndex(["2024-03", None], freq="M")}).to_parquet(path)
    assert read(path).metadata == {"month": ["2024-03", ""]}
    script = "import sys; from puretopics.ingest.read import read_files; print(next(read_files(sys.argv[1:])).metadata)"
    assert "['2024-03', '']" in subprocess.check_output([sys.executable, "-c", script, path], text=True)


def test_sparks_far_dates(read, tmp_path):
    table = pa.table({"text": TEXTS, "due": [datetime.datetime(9999, 12, 31), datetime.datetime(1, 1, 1)]})
    pq.write_table(table, tmp_path / "a.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    assert read(tmp_path / "a.parquet").metadata == {"due": ["9999-12-31 00:00:00", "0001-01-01 00:00:00"]}


def test_partition_columns_come_from_the_folders(read, tmp_path):
    table = pa.table({"text": TEXTS, "year": [2023, 2024], "team": ["a/b c", None]})
    pq.write_to_dataset(table, tmp_path, partition_cols=["year", "team"])
    pq.write_metadata(table.schema, tmp_path / "_common_metadata")
    found = read(tmp_path)
    assert (found.texts, found.metadata) == (TEXTS, {"year": ["2023", "2024"], "team": ["a/b c", ""]})


@pytest.mark.parametrize("store_schema", [False, True])
@pytest.mark.parametrize("in_list", [False, True])
def test_dictionaries_count_towards_the_limit_on_expansion(store_schema, in_list, read, tmp_path):
    column = pa.DictionaryArray.from_arrays([0] * 2000, ["word " * 200_000])
    table = pa.table({"text": pa.ListArray.from_arrays([0, 2000], column) if in_list else column})
    pq.write_table(table, tmp_path / "a.parquet", compression="zstd", store_schema=store_schema)
    before = pa.default_memory_pool().max_memory()
    with pytest.raises(PureTopicsError, match="500 times"):
        read(tmp_path / "a.parquet")
    assert pa.default_memory_pool().max_memory() < before + 200_000_000


def test_a_dict_of_splits_names_them_and_the_advice_works(read_object):
    data = type("DatasetDict", (dict,), {})(train=pa.table({"text": TEXTS}), test=pa.table({"text": ["x"]}))
    with pytest.raises(PureTopicsError, match=r"DatasetDict holds the splits 'train', 'test'.*data\['train'\]"):
        read_object(data)
    assert read_object(data["train"]).texts == TEXTS
