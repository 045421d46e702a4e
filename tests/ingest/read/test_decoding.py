import codecs
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import streams

LEGACY = [
    ("cp1252", "Der Bäcker öffnet früh, und die Straße duftet."),
    ("cp1252", "It’s a naïve “café” – 5 €"),
    ("cp1252", "Le garçon a déjà mangé à côté de la forêt."),
    ("cp1252", "Zoë Müller, François Núñez and Bjørn met."),
    ("mac_roman", "Le garçon a déjà mangé à côté de la forêt."),
    ("cp850", "Der Bäcker öffnet früh, und die Straße duftet."),
    ("cp1250", "Wczoraj padał śnieg, więc dzieci lepiły bałwana."),
    ("cp1250", "Včera večer pršelo a děti zůstaly doma."),
    ("cp1254", "Dün akşam yağmur yağdı ve çocuklar dışarı çıkmadı."),
    ("cp1251", "Вчера вечером шёл дождь, и дети остались дома."),
    ("koi8_r", "Вчера вечером шёл дождь, и дети остались дома."),
    ("cp1253", "Χθες το βράδυ έβρεχε και τα παιδιά έμειναν στο σπίτι."),
    ("cp1256", "نزل المطر في المساء وبقي الأولاد في البيت"),
    ("gbk", "昨天晚上下了大雨，孩子们都在家里看书。"),
    ("big5", "昨天晚上下了大雨，孩子們都在家裡看書。"),
    ("cp932", "昨日の夜は雨が降ったので、子供たちは家にいました。"),
    ("euc_jp", "昨日の夜は雨が降ったので、子供たちは家にいました。"),
    ("cp949", "어제 저녁에 비가 와서 아이들은 집에 있었습니다."),
]


@pytest.mark.parametrize(("encoding", "line"), LEGACY)
def test_a_code_page_is_detected_and_named(encoding, line, read, saved):
    found = read(saved("a.txt", f"plain\n{line}\n".encode(encoding)))
    assert found.texts == ["plain", line]
    assert "not UTF-8" in found.notices


def test_a_code_page_may_first_show_late_in_the_file(read, saved):
    found = read(saved("a.txt", (("plain " * 100 + "\n") * 2000 + "un café\n").encode("cp1252")))
    assert (len(found.texts), found.texts[-1]) == (2001, "un café")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_needs_no_mark(encoding, read, saved):
    assert read(saved("a.txt", "früh am Tag\nzwei\n".encode(encoding))).texts == ["früh am Tag", "zwei"]


def test_a_mark_outranks_the_option(read, saved):
    assert read(saved("a.txt", codecs.BOM_UTF8 + "früh".encode()), encoding="cp1252").texts == ["früh"]


def test_damaged_utf8_is_refused_with_its_line_and_a_way_on(read, saved):
    path = saved("a.txt", "früh\r\nspät\r\n".encode() + b"bad \xff\n")
    with pytest.raises(PureTopicsError, match="a.txt, line 3: byte 0xff.*utf-8:replace"):
        read(path)
    assert read(path, encoding="utf-8:replace").texts == ["früh", "spät", "bad \ufffd"]


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding_is_refused(encoding, read, saved):
    with pytest.raises(PureTopicsError, match=f"^encoding '{encoding}' is not known"):
        read(saved("a.txt", "a"), encoding=encoding)


@pytest.mark.parametrize(
    ("content", "kind"), [(b"%PDF-1.7 a", "PDF"), (b"\x80\x04a", "pickle"), (bytes(range(256)), "not text")]
)
def test_a_binary_file_is_named_for_what_it_is(content, kind, read, saved):
    with pytest.raises(PureTopicsError, match=kind):
        read(saved("a.txt", content))


@given(
    lines=st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\r\n\ufeff\0\x1a")), min_size=1),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "utf-32"]),
    chunk=st.integers(4, 40),
)
def test_lines_survive_any_mark_line_end_and_chunk_size(lines, end, encoding, chunk, read, saved):
    path = saved("a.txt", "".join(line + end for line in lines).encode(encoding))
    with mock.patch.object(streams, "CHUNK_BYTES", chunk):
        assert read(path, format="lines").texts == lines
