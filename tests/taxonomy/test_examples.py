import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics.taxonomy.examples import share_out, split_cells


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        ("price;staff", ["price", "staff"]),
        (" price ; new  code;", ["price", "new code"]),
        ("Price, staff", ["Price", "staff"]),
        ("price|staff", ["price", "staff"]),
        ("price\nstaff", ["price", "staff"]),
        ('["price", "staff"]', ["price", "staff"]),
        ("['price', 'staff']", ["price", "staff"]),
        ("[]", []),
        ("price;price", ["price"]),
        ("Billing, refunds", ["Billing, refunds"]),
        ("price/value", ["price/value"]),
        ("[draft] price", ["[draft] price"]),
        ("This; that", ["This; that"]),
    ],
)
def test_the_codes_of_a_cell(cell, codes):
    assert split_cells([cell, "price", "staff"], known=["this; that"])[0] == codes


def test_a_piece_goes_to_the_code_whose_words_it_has():
    counts = csr_matrix([[2, 0], [0, 2], [1, 0], [0, 1]])
    allowed = np.array([[1, 0], [0, 1], [1, 1], [1, 1]], bool)
    assert share_out(counts, allowed).tolist() == [[True, False], [False, True], [True, False], [False, True]]


def test_codes_that_only_come_together_keep_their_examples():
    assert share_out(csr_matrix([[1, 1]]), np.ones((1, 2), bool)).all()
