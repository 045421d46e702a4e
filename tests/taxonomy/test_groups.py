from dataclasses import replace

import numpy as np
import pytest

from puretopics import PureTopicModel
from puretopics.taxonomy.edits import merge
from puretopics.taxonomy.groups import group_topics, list_groups, regroup
from puretopics.taxonomy.tree import build_tree


def fit_topics(*topics):
    """Each topic is a number of documents, and a letter for each family of words that it uses beside its own."""
    random = np.random.default_rng(0)
    documents = [
        [f"{kind}word{n}" for kind in (f"own{number}", *families) for n in random.choice(12, 8)]
        for number, (size, families) in enumerate(topics)
        for _ in range(size)
    ]
    known = {f"Topic {number}": [f"own{number}word{n}" for n in range(12)] for number in range(len(topics))}
    return PureTopicModel(len(topics), known_topics=known, keep_repeats=True).fit(documents)._model


def members(groups):
    return sorted(sorted(group.topics) for group in groups)


def with_remainder(model, row):
    return model.with_topics({row: replace(model.topics[row], is_remainder=True, named_by_user=False)})


@pytest.fixture(scope="module")
def three_pairs():
    return fit_topics((200, "a"), (40, "a"), (40, "b"), (40, "b"), (40, "c"), (40, "c"))


def test_a_topic_joins_its_kin_and_stays_alone_if_it_has_none():
    model = fit_topics((100, "a"), (100, "a"), (100, "b"), (100, "b"), (100, "c"))
    assert members(model.groups) == [[0, 1], [2, 3], [4]]


def test_large_topics_are_not_left_alone_except_in_a_file_that_stores_no_groups():
    model = fit_topics((50, "az"), (50, "az"), (15, "bz"), (15, "bz"), (15, "cz"), (15, "cz"))
    assert members(list_groups(model)) == [[0, 1], [2, 3], [4, 5]]
    older = replace(model, groups=())
    assert members(list_groups(older)) == [[0], [1], [2, 3], [4, 5]]
    assert len(build_tree(older)) == 4 and not regroup(with_remainder(older, 2), {}).groups


def test_a_remainder_is_a_group_by_itself_and_the_last_however_large(three_pairs):
    model = group_topics(with_remainder(three_pairs, 0))
    assert model.groups[-1].topics == (0,)
    last = build_tree(model)[-1]
    assert last.id == model.groups[-1].letter and last.weight == pytest.approx(0.5, abs=0.01)


def test_a_topic_that_becomes_a_remainder_leaves_its_group(three_pairs):
    assert members(three_pairs.groups) == [[0, 1], [2, 3], [4, 5]]
    groups = regroup(with_remainder(three_pairs, 0), {}).groups
    assert groups[1:3] == three_pairs.groups[1:]
    assert [(group.letter, group.topics) for group in groups[::3]] == [("A", (1,)), ("D", (0,))]


def test_a_union_with_a_remainder_is_in_the_group_of_its_kind(three_pairs):
    small = regroup(with_remainder(three_pairs, 2), {})
    assert members(merge(small, [2, 0]).groups) == [[1, 2], [3], [4, 5]]
    large = regroup(with_remainder(three_pairs, 0), {})
    last = merge(large, [2, 0]).groups[-1]
    assert (last.letter, last.topics) == ("D", (2,))
