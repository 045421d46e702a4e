import csv
import datetime
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.errors import PureTopicsError

ONE, TWO = "rain fell, all day", "the match was put off"
ROWS = f'007,"{ONE}"\n8,{TWO}\n'


@pytest.mark.parametrize(
    "content",
    [
        f"id;text\n007;{ONE}\n8;{TWO}\n",
        f"sep=|\nid|text\n007|{ONE}\n8|{TWO}",
        f" ID , Text \n{ROWS}",
        f"Weather report\n\nid,text\n{ROWS}",
        f"Weather report,\nExported by,Ann\n,\nid,text\n{ROWS}",
        f"# saved, by hand\nid,text\n{ROWS}",
        f'\n\nid,text\n,\n007,"{ONE}"\n   \n8,{TWO}\n,\n',
        f'id,text,,\n007,"{ONE}",,\n8,{TWO}\n',
        f'id, text\n007, "{ONE}" \n8, {TWO}\n',
        f'id,text\n007,"{ONE}"\n\ufeffid,text\n8,{TWO}\n',
        f"id,utterance\n{ROWS}\x1a",
    ],
)
def test_csv_as_people_save_it(content, read, saved):
    found = read(saved("a.csv", content))
    assert (found.ids, found.texts, found.metadata) == (["007", "8"], [ONE, TWO], {})


@pytest.mark.parametrize(
    "content",
    [f"text\n{ONE}\n{TWO}\n", f"utterance\n{ONE}\n{TWO}\n", f'What happened?\n"{ONE}"\n{TWO}\n'],
)
def test_one_column_may_hold_bare_commas(content, read, saved):
    assert read(saved("a.csv", content)).texts == [ONE, TWO]


def test_a_quoted_empty_text_in_one_column_keeps_its_place(read, saved):
    assert read(saved("a.csv", 'text\na\n""\n\nb\n')).texts == ["a", "", "b"]


def test_without_a_header_the_first_row_is_kept(read, saved):
    found = read(saved("a.csv", ROWS))
    assert (found.texts, found.metadata) == ([ONE, TWO], {"1": ["007", "8"]})
    assert "no header" in found.notices


def test_options_overrule_detection(read, saved):
    assert read(saved("a.csv", "a:b\nc:d\n"), delimiter=":", header_row=0, text_columns=("2",)).texts == [
        "b",
        "d",
    ]
    found = read(saved("a.csv", "id,text\nkey,words\n5,a b\n"), header_row=2, id_column="KEY")
    assert (found.ids, found.texts) == (["5"], ["a b"])


def test_tsv_need_not_quote(read, saved):
    texts = ['"Hello" he said', '"left open', "plain", 'a 5" nail']
    assert read(saved("a.tsv", "n\ttext\n" + "".join(f"1\t{text}\n" for text in texts))).texts == texts


def test_a_very_long_field(read, saved):
    text = "word\n" * 70_000
    assert read(saved("a.csv", f'id,text\n1,"{text}"\n2,b\n')).texts == [text, "b"]


@pytest.mark.parametrize(
    ("row", "problem"),
    [("2,a, b", "3 fields"), ("2", "1 field"), ('2,"open', "a quotation"), ('2,"a"b', "a quotation")],
)
def test_a_malformed_row_is_reported_with_its_line(row, problem, read, saved):
    with pytest.raises(PureTopicsError, match=f"a.csv, line 4: {problem}"):
        read(saved("a.csv", f'id,text\n1,"two\nlines"\n{row}\n3,c\n'))


def test_rows_that_all_have_bare_commas_do_not_displace_the_header(read, saved):
    with pytest.raises(PureTopicsError, match="line 2: 5 fields"):
        read(saved("a.csv", "id,text\n1,a, b, c, d\n2,e, f, g, h\n"))


def test_the_text_column_is_the_evident_one_or_must_be_chosen(read, saved):
    assert read(saved("a.csv", f"kind,said,url\nsport,{TWO},http://a.example/b/c/d\n")).texts == [TWO]
    path = saved("a.csv", f"n,Asked,Answered\n1,{TWO},it was too wet\n")
    with pytest.raises(PureTopicsError, match="'n', 'Asked', 'Answered'.*with text_column"):
        read(path)
    with pytest.raises(PureTopicsError, match="no column 'body'.*'Asked'"):
        read(path, text_columns=("body",))
    assert read(path, text_columns=("answered", "asked")).texts == [f"it was too wet\n{TWO}"]
    assert read(path, preferred_text_columns=("Asked",)).texts == [TWO]


def test_labels_are_not_taken_for_text(read, saved):
    with pytest.raises(PureTopicsError, match="no column seems to hold text"):
        read(saved("a.csv", "kind,score\nsport,1\nfood,2\n"))


def test_columns_of_one_name_are_both_kept(read, saved):
    assert read(saved("a.csv", "text,n,n\na,1,2\n")).metadata == {"n": ["1"], "n (2)": ["2"]}


def test_an_empty_text_is_reported(read, saved):
    found = read(saved("a.csv", f"id,text\n{ROWS}Total,\n"))
    assert found.texts[-1] == "" and "1 document, first in line 4" in found.notices


cells = st.text(st.sampled_from("ab é中\"',;\t|\n#\\\u2028"), max_size=12).map(lambda text: text.lstrip(" "))


@given(
    rows=st.lists(st.tuples(cells, cells), min_size=1, max_size=8),
    delimiter=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_read_back(rows, delimiter, quoting, read, saved):
    file = io.StringIO()
    numbered = [(f"0{number}", *row) for number, row in enumerate(rows)]
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows([("id", "text", "note"), *numbered])
    found = read(saved("a.csv", file.getvalue()))
    assert list(zip(found.ids, found.texts, found.metadata["note"], strict=True)) == numbered


def test_excel_cells_read_as_they_are_shown(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Data")
    for row in (["Report"], [], ["id", "text", "day"], [7, ONE, datetime.date(2024, 3, 1)], [], [8.0, TWO]):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(path := tmp_path / "a.xlsx")
    found = read(path)
    assert (found.ids, found.texts, found.metadata) == (["007", "8"], [ONE, TWO], {"day": ["2024-03-01", ""]})
    assert "read sheet 'Data', and not 'Sheet'" in found.notices

    book.copy_worksheet(sheet).title = "More"
    book.save(path)
    with pytest.raises(PureTopicsError, match="'Data', 'More'.*with sheet"):
        read(path)
    assert read(path, sheet="more").texts == [ONE, TWO]


def test_parquet_with_tokens_nulls_and_an_index(read, tmp_path):
    frame = pd.DataFrame({"tokens": [["a", "b"], None], "user": [{"age": 3}, {"age": 4}]}, index=["x", "y"])
    frame.to_parquet(tmp_path / "a.parquet")
    found = read(tmp_path / "a.parquet")
    assert (found.ids, found.tokens, found.metadata) == (
        ["x", "y"],
        [["a", "b"], []],
        {"user.age": ["3", "4"]},
    )


def rewritten_workbook(path, *changes):
    """A workbook of two rows, with some of its XML replaced."""
    book, plain = openpyxl.Workbook(), io.BytesIO()
    for row in (["text"], [ONE], [TWO]):
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name).decode()
            for old, new in changes:
                content = re.sub(old, new, content)
            target.writestr(name, content)
    return path


def test_a_strict_workbook_is_read(read, tmp_path):
    strict = (r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", r"purl.oclc.org/ooxml/\1")
    path = rewritten_workbook(tmp_path / "a.xlsx", strict, ("<workbook ", '<workbook conformance="strict" '))
    assert read(path).texts == [ONE, TWO]


def test_a_workbook_whose_sheets_cannot_be_found_is_refused(read, tmp_path):
    with pytest.raises(PureTopicsError, match="save it again"):
        read(rewritten_workbook(tmp_path / "a.xlsx", ("<sheets>.*</sheets>", "")))


@pytest.mark.filterwarnings("error")
def test_openpyxls_warnings_stay_inside(read, tmp_path):
    extension = '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    assert read(rewritten_workbook(tmp_path / "a.xlsx", ("</worksheet>", extension))).texts == [ONE, TWO]
