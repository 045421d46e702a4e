import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.output.safe import csv_cell, terminal_text


@pytest.mark.parametrize("text", ["-5", "007", "+1.5e-3", "NA", "a=b", "two\nlines", "می\u200cرود", ""])
def test_plain_cells_stay_as_typed(text):
    assert csv_cell(text) == text


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " \t=1", "＝1"])
def test_formulas_become_text(text):
    assert csv_cell(text) == "'" + text


def test_a_code_cannot_hide_a_formula():
    assert csv_cell("\x1b[0m\0=1") == "'=1"


def test_terminal_text_keeps_the_words():
    assert terminal_text("\x1b[31mred\x1b[0m\r\n\x1b]0;title\x07\u202ecafé") == "red café"


@given(st.text(st.characters(max_codepoint=0xA0) | st.sampled_from("\x1b[\u202e\u2066\ud800=")))
def test_no_code_survives(text):
    for character in terminal_text(text) + csv_cell(text).replace("\n", "").replace("\t", ""):
        assert unicodedata.category(character) not in ("Cc", "Cf", "Cs")
