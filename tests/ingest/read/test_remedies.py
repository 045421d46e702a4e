"""A reader's advice names parameters in Python and flags on the command line, however it is passed on."""

import pytest

from puretopics.advice import Caution, Setting
from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.ingest.read import read_files
from puretopics.ingest.read.few_notices import FewNotices
from puretopics.ingest.records import ReadOptions


def said(path, **options):
    """The notices of reading a file or folder, and its error if it has one."""
    messages = []
    try:
        list(read_files([path], ReadOptions(**options), messages.append))
    except PureTopicsError as error:
        messages.append(error.message)
    return messages


@pytest.mark.parametrize(
    ("name", "content", "options", "flag"),
    [
        ("a.csv", b"id,text\n1,a,b\n", {}, "--delimiter and --header-row"),
        ("a.csv", b"id,text\n1,a\n", {"delimiter": "ab"}, "--delimiter must"),
        ("a.csv", b"id,text\n1,a\n", {"id_column": "key"}, "--id-column."),
        ("a.csv", b"id,text\n1,a\n", {"text_columns": ("said",)}, "--text-column."),
        ("a.csv", b"id,text\n1,a\n", {"format": "xls"}, "--input-format must"),
        ("a.csv", b"id,text\n1,a\n", {"encoding": "runes"}, "--encoding 'runes'"),
        ("a.csv", b"id,text\n1,\xff\n", {"encoding": "utf-8"}, "--encoding utf-8:replace"),
        ("a.csv", b"rain,sun\n1,2\n", {}, "--input-format counts"),
        ("a.json", b"[{", {}, "--input-format."),
        ("a.ldac", b"2 0:1\n", {}, "--input-format."),
        ("a.uci", b"x\n", {}, "--input-format."),
    ],
)
def test_an_error_speaks_both_ways(name, content, options, flag, saved):
    message = said(saved(name, content), **options)[-1]
    assert flag in in_flags(message)
    assert "--" not in message


@pytest.mark.parametrize(
    ("name", "files", "opening"),
    [("a.log", 1, "holds no file to read"), ("a.pdf", 1, "There is no file to read"), ("a.pdf", 5, "2 more files")],
)
def test_a_folder_keeps_the_remedies_of_its_files(name, files, opening, tmp_path):
    for number in range(files):
        (tmp_path / f"{number}{name}").write_text("plain text")
    messages = said(tmp_path)
    assert any(opening in message for message in messages)
    for message in messages:
        assert 'input_format="document"' in message and "--input-format document" in in_flags(message)


def test_cautions_that_are_held_back_are_summed_up_in_a_caution():
    told = []
    notices = FewNotices(told.append)
    for number in range(6):
        notices.file = f"{number}.txt"
        notices(Caution(f"{notices.file}: {number} odd lines. Check ", Setting("header_row"), "."))
    notices.sum_up()
    assert len(told) == 4 and isinstance(told[-1], Caution)
    assert in_flags(told[-1]) == "3 more files, for example: 3 odd lines. Check --header-row."
