from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.ingest.clauses import find_clauses, find_statements

FRAGMENTS = [
    "price",
    "late parcel",
    "and",
    "but",
    ", ",
    ". ",
    "\n",
    " ",
    "(",
    ")",
    "价格",
    "，",
    "1,200",
    "<p>",
    "😀",
    "",
]
TEXTS = st.one_of(st.text(), st.lists(st.sampled_from(FRAGMENTS)).map(" ".join))


def cut(text):
    """A tilde marks a clause that goes on with the sentence before it."""
    return [("" if opens else "~") + text[start:end] for start, end, opens in find_clauses(text)]


@pytest.mark.parametrize(
    "pieces",
    [
        ["dear,", "~ and it came late"],
        ["Too dear.", " And late!"],
        ["Zu teuer", "~ aber schnell geliefert"],
        ["Cena wysoka", "~ i dostawa późna"],
        ["Дорого,", "~ но доставка быстрая"],
        ["价格太贵，", "~而且送货很慢。", "服务很好"],
        ["値段が高いですが、", "~配達は早かった。", "店員も親切"],
        ["가격이 비싸고", "~ 배송이 늦었어요"],
        ["السعر مرتفع", "~ والتوصيل متأخر،", "~ لكن الموظف لطيف"],
        ["המחיר גבוה", "~ והמשלוח איחר"],
        ["कीमत ज़्यादा है", "~ और डिलीवरी देर से हुई।", " स्टाफ अच्छा था"],
        ["ราคาแพง", "~ ส่งช้า", "~แต่พนักงานดี"],
        ["1. price", "\n2. staff"],
        ["price/", "~quality", "~ (mostly)"],
        ["<p>Nice staff</p>", '<p style="a:b; c">bad price &amp; worse</p>'],
        ["Some things e.g.", "~ the wifi"],
        ["It cost $1,200 at 10:30 on https://example.org/one/two?a=1,b a while ago when i paid"],
    ],
)
def test_where_a_text_may_be_cut(pieces):
    text = "".join(piece.removeprefix("~") for piece in pieces)
    assert cut(text) == [piece.replace("~ ", "~").strip() for piece in pieces]


def test_a_wrapped_line_does_not_end_a_sentence_but_a_short_one_does():
    line = "The parcel that I had ordered for the wedding of my sister came"
    assert cut(f"{line}\nlate\nprice") == [line, "~late", "price"]


def test_a_fit_learns_from_clauses_that_have_two_words_of_content():
    text = "Well, the staff was friendly, and the bread was fresh and warm. Cheap."
    found = [text[start:end] for start, end in find_statements(text)]
    assert found == ["Well, the staff was friendly,", "and the bread was fresh and warm.", "Cheap."]


@given(TEXTS)
def test_the_pieces_hold_all_but_white_space(text):
    for spans in ([clause[:2] for clause in find_clauses(text)], find_statements(text)):
        assert all(end <= start for (_, end), (start, _) in pairwise(spans))
        assert "".join("".join(text[start:end] for start, end in spans).split()) == "".join(text.split())
    assert find_clauses(text)[0].opens_sentence


@given(st.lists(st.sampled_from(FRAGMENTS)))
def test_tokens_are_never_cut_or_lost(tokens):
    for spans in ([clause[:2] for clause in find_clauses(tokens)], find_statements(tokens)):
        assert [token for start, end in spans for token in tokens[start:end]] == tokens
