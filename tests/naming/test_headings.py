import zlib

import numpy as np
import pytest

from puretopics.naming.headings import load_headings
from puretopics.naming.meanings import load_embedding
from puretopics.naming.wording import LONGEST, pick_distinct, within_sentence


def test_the_list_is_well_formed():
    headings = load_headings()
    assert len({name.casefold() for name in headings.names}) == len(headings.names) > 400
    assert all(len(name) <= LONGEST and "," not in name for name in headings.names)
    assert all(len(words) >= 4 and " ".join(words).islower() for words in headings.words)
    assert headings.list_above("War in Iraq") == ["War and conflict", "World affairs"]
    within = [headings.names[place] for place in headings.list_within(headings.names.index("Plants and animals"))]
    assert within == ["Plants and animals", "Animals", "Birds", "Insects", "Marine life", "Plants"]


@pytest.mark.parametrize("odd", ["中文", "two\nlines", "<s>"])
def test_a_word_has_the_same_vector_among_any_others(odd):
    words = ["cricket", odd, "antidisestablishment"]
    together = load_embedding().embed_words(words)
    alone = np.vstack([load_embedding().embed_words([word]) for word in words])
    np.testing.assert_allclose(together, alone, atol=1e-5)


def test_the_word_vectors_are_those_that_the_names_were_tuned_with():
    signs = np.packbits(load_embedding().embed_words(["money", "football", "quantum"]) > 0)
    assert zlib.crc32(signs.tobytes()) == 14834546


def test_only_a_headings_own_capital_goes_inside_a_sentence():
    names = ["Cricket", "Olympic Games", "IT support", "Islam", "Human-computer interaction", "Woomera"]
    assert list(map(within_sentence, names)) == ["cricket", *names[1:4], "human-computer interaction", "Woomera"]


def test_the_best_fit_gets_a_name_that_two_topics_want():
    options = [[("refunds", 1.0), ("seller", 0.1)], [("Refund", 2.0)], [("the refund", 0.5)]]
    assert pick_distinct(options, []) == ["Seller", "Refund", "The refund (2)"]
    assert pick_distinct(options[:1], ["REFUNDS"]) == ["Seller"]
