from hypothesis import given
from hypothesis import strategies as st

from puretopics.naming.older import LONGEST, compose_names, pool_phrases


def test_a_name_repeats_no_word_and_is_no_number():
    phrases = [("2020", 3), ("virtual card", 2), ("Cards", 1.5), ("top up", 1), ("topping", 0.9), ("rare", 0.1)]
    assert compose_names([phrases]) == ["virtual card, top up"]


def test_a_longer_phrase_that_is_nearly_as_good_is_preferred():
    assert compose_names([[("card", 1), ("virtual card", 0.9)]]) == ["virtual card"]
    phrases = [("virtual card", 2), ("disposable", 1.2), ("disposable virtual card", 1)]
    assert compose_names([phrases]) == ["disposable virtual card"]


def test_the_stronger_topic_keeps_a_contested_name():
    assert compose_names([[("refund", 1), ("seller", 0.1)], [("Refunds", 2)]]) == ["refund, seller", "Refunds"]
    assert compose_names([[("refund", 1)], []], taken=["REFUND"]) == ["refund (2)", "unnamed"]


PHRASES = st.lists(st.tuples(st.sampled_from(["a b", "A", "b", "7", "基金", "x" * 60]), st.floats(0, 1)), max_size=4)


@given(st.lists(PHRASES, max_size=12), st.lists(st.sampled_from(["a", "B", "unnamed"]), unique=True))
def test_names_are_short_and_distinct(candidates, taken):
    names = compose_names(candidates, taken)
    assert len({name.casefold() for name in names + taken}) == len(candidates) + len(taken)
    assert all(len(name) <= LONGEST + len(" (12)") and any(map(str.isalpha, name)) for name in names)


def test_a_group_is_named_for_its_main_members():
    members = [[("football", 1), ("goal", 0.9), ("league", 0.8)], [("tennis", 1)], [("curling", 2)]]
    assert [text for text, _ in pool_phrases(members, [0.55, 0.43, 0.02])[:2]] == ["football", "tennis"]


def test_what_members_share_names_their_group():
    members = [[("virtual card", 1), ("card", 0.3)], [("lost card", 1)], [("card delivery", 1)]]
    assert pool_phrases(members, [1, 1, 1])[0][0] == "card"
    assert pool_phrases([], []) == pool_phrases([()], [0]) == ()
