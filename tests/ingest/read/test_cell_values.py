import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import PureTopicsError
from puretopics.ingest.read.cell_values import Notation, read_number_column
from puretopics.ingest.records import Batch


def read(*batches, notes=None):
    made = [Batch([f"t{row}" for row in range(len(cells))], metadata={"Score": cells}) for cells in batches]
    return np.concatenate(list(read_number_column("score", lambda: made, [].append if notes is None else notes.append)))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["4", " 3.5 ", "-.5", "+2", "1e-3", "4."], [4, 3.5, -0.5, 2, 0.001, 4]),
        (["1,250", "0,5", "1.000"], [1.25, 0.5, 1000]),
        (["1,250", "0.5", "12,34,567"], [1250, 0.5, 1_234_567]),
        (["0,875", "1,250"], [0.875, 1.25]),
        (["1\u202f234,5", "1'000", "−2", "１２"], [1234.5, 1000, -2, 12]),
        (["$1,200.50", "-$3", "€-4", "5 €", "12%"], [1200.5, -3, -4, 5, 12]),
        (["", " NA", "#N/A", "null", "-", "nan", "1"], [*[math.nan] * 6, 1]),
    ],
)
def test_numbers_as_people_write_them(cells, expected):
    notes = []
    assert read(cells, notes=notes) == pytest.approx(expected, nan_ok=True)
    assert not notes


def test_a_later_batch_settles_the_mark_and_a_guess_is_told():
    assert read(["1,250"], ["2,5"]).tolist() == [1.25, 2.5]
    notes = []
    assert read(["1,250", "900"], notes=notes).tolist() == [1250, 900]
    assert "'1,250' in 'score' is read as 1250" in notes[0]


@pytest.mark.parametrize("cell", ["good", "inf", "1e999", "1_000", "1,2,3", "2024-01-02", "1 2", "--1", "4/5"])
def test_other_text_is_refused_with_its_place(cell):
    with pytest.raises(PureTopicsError, match=rf"'score' has '{cell}' in row 4 \(id 't1'\), which is not a number"):
        read(["1", "2"], ["3", cell])


def test_two_notations_in_one_column_are_refused():
    with pytest.raises(PureTopicsError, match="'2,5' in row 3.*decimal point"):
        read(["1.5", "0.25", "2,5"])


@given(st.lists(st.integers(-(10**12), 10**12), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_formatted_numbers_come_back(cents, marks):
    cells = [f"{number / 100:,.2f}".translate(str.maketrans(",.", marks)) for number in cents]
    assert read(cells).tolist() == [number / 100 for number in cents]


@given(st.text("0123456789.,-+e$% '²٣", max_size=8))
def test_any_cell_is_a_finite_number_or_none(cell):
    number = Notation.of([cell]).read(cell)
    assert number is None or math.isfinite(number)
