import re
import unicodedata
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from puretopics.ingest.text import TextOptions, tokenizing
from puretopics.ingest.text.options import FirstRules
from puretopics.ingest.text.strings import Strings
from puretopics.ingest.text.words import BREAK, terms_of


def spelled(split):
    terms, tokens, offsets = split
    names = terms.to_list()
    assert len(set(names)) == len(names)
    return [[names[token] for token in tokens[start:end]] for start, end in pairwise(offsets)]


def words(text):
    return spelled(tokenizing.split_texts([text], TextOptions()))[0]


def documents_of(*pieces):
    return st.lists(st.lists(st.sampled_from(pieces), max_size=30).map("".join), max_size=6)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("State-of-the-art, snake_case!", "state of the art snake case"),
        ("MP3 CO2 5G 1990 10km x", "mp3 co2 5g"),
        ("l'économie d’été", "économie été"),
        ("हिन्दी भाषा में क्रिकेट।", "हिन्दी भाषा में क्रिकेट"),
        ("مُحَمَّد كتـــاب", unicodedata.normalize("NFC", "مُحَمَّد كتاب")),
        ("می\u200cخواهم", "می\u200cخواهم"),
        ("м’яч col·legi", "м'яч col·legi"),
        ("İstanbul Straße", "istanbul straße"),
        ("ﬁsh Ｆｕｌｌ Acme™ soft\u00adware", "fish full acme software"),
        ("물 한국어", "물 한국어"),
        ("one\u00a0two\u2028three😀four\ud800five", "one two three four five"),
        ("see https://a.example/p?q=one&r=two and WWW.example.org/x or t.co/abc", "see and or"),
        ("mail <Jo.Smith+tag@mail.example.org>, Amazon.com sells", "mail amazon sells"),
        ('<p class="big">caf&eacute;<br/>fish&nbsp;&amp;amp; chips</p>', "café fish chips"),
        ("<style>p {color: red}</style>kept<!-- a-note --><SCRIPT>if (aa<bb) go()</script>", "kept"),
        ("&lt;a href=page&gt;link&lt;/a&gt;", "link"),
        ("if low<high and step=1 while top>end", "if low high and step while top end"),
        ("the <script> tag stays open", "the tag stays open"),
        ("ab" * 40 + " fine", "fine"),
    ],
)
def test_words_of_a_text(text, expected):
    assert words(text) == expected.split()


def test_decomposed_text_gives_the_same_words():
    text = "Café MÜLLER Việt 한국어 がっこう ガス"
    assert words(unicodedata.normalize("NFD", text)) == words(text)
    assert {"café", "müller", "việt", "한국어", "ガス"} <= set(words(text))


def test_an_address_ends_where_chinese_resumes():
    found = words("请看http://a.example/page足球比赛")
    assert "足球" in found
    assert not any(term.isascii() for term in found)


@pytest.mark.parametrize(
    "piece",
    [
        "<script>",
        "<!--",
        "<a b",
        "a.",
        "a@",
        "&amp",
        "é.",
        "<a b='",
        "\\a",
        "\\cite{",
        "$\\",
        "!a",
        "{{a|",
        "[[",
        "](",
        "![",
        "R/",
        "a-1",
    ],
)
def test_a_flood_of_unclosed_markup_leaves_the_rest(piece):
    assert words(piece * 20_000 + " end")[-1] == "end"


@settings(max_examples=200)
@given(documents_of(*"abZ09 \n\t-_',!\x00", "word", "Q" * 33))
def test_ascii_text_follows_a_plain_pattern(texts):
    runs = [re.findall("[a-z0-9]+", text.lower()) for text in texts]
    expected = [[run for run in row if re.fullmatch("[a-z].{1,63}|[0-9][a-z]", run)] for row in runs]
    assert spelled(tokenizing.split_texts(texts, FirstRules())) == expected


@settings(max_examples=300, deadline=None)
@given(
    documents_of(
        *"aB7  \n.:@/-é\u0301中文のกั\u00a0<>+#&(kio1",
        *["www", "http://", "mailto", "data:", ".com", ".net", "word", "&amp;", "c++", "0x", "401", "802.11", "10-"],
    ),
    st.sampled_from([TextOptions, FirstRules]),
)
def test_splitting_in_bulk_agrees_with_the_rule_on_whole_texts(texts, rules):
    expected = [terms_of(tokenizing.prose(text, rules()), codes=rules.rules > 1) for text in texts]
    assert spelled(tokenizing.split_texts(texts, rules())) == expected
    with_breaks = spelled(tokenizing.split_texts(texts, rules(phrases=True)))
    assert [[term for term in row if term != BREAK] for row in with_breaks] == expected


@given(documents_of(*"aB7. \t\x1c\x00\x85\u3000é中"))
def test_tokenized_text_is_only_split(texts):
    expected = [text.split() for text in texts]
    assert spelled(tokenizing.split_tokenized(texts)) == expected
    assert spelled(tokenizing.number_tokens([["", *row] for row in expected])) == expected


def test_numbering_agrees_with_a_dictionary_as_the_table_grows():
    random = np.random.default_rng(0)
    strings = [f"{'sharedprefix' * (n % 3)}{n}" for n in random.integers(60_000, size=100_000).tolist()]
    strings += ["", "\x00", "\x00\x00", "\x001"]
    distinct, places = Strings.of(strings).distinct()
    names = distinct.to_list()
    assert names == list(dict.fromkeys(strings))
    assert [names[place] for place in places] == strings
