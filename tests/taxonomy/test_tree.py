import json
import logging
from copy import copy
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from puretopics import PureTopicModel, PureTopicsError, simulate
from puretopics.documents.blocks import sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.ingest.read import read_objects
from puretopics.ingest.records import ReadOptions
from puretopics.model.file import save_model
from puretopics.records import Group
from puretopics.taxonomy.growing import TreeGrower
from puretopics.taxonomy.levels import TreeLevel


def test_subtopics_are_the_planted_topics_and_no_more():
    planted = simulate(6, 400, 3000)
    model = PureTopicModel(2, "exact", tree=True).fit(planted.counts)
    np.testing.assert_array_equal(model.topic_word_, PureTopicModel(2, "exact").fit(planted.counts).topic_word_)
    leaves = model.assign(planted.counts, level=1).topic
    assert model.topic_tree().level.max() == 1
    assert leaves.nunique() == 6 and normalized_mutual_info_score(planted.labels, leaves) > 0.99
    assert PureTopicModel(6, tree=True).fit(planted.counts).topic_tree().level.max() == 0


def draw_subjects(*subjects):
    """Each subject is a number of documents, and the kinds of word that they draw on."""
    random = np.random.default_rng(0)
    odds = 1 / np.arange(1, 21)
    return [
        [f"{kind}{'abcdefghijklmnopqrst'[n]}" for kind in kinds for n in random.choice(20, 12, p=odds / odds.sum())]
        for size, *kinds in subjects
        for _ in range(size)
    ]


@pytest.mark.parametrize("size, depth", [(9, 0), (12, 1)])
def test_a_subtopic_needs_ten_documents(size, depth):
    model = PureTopicModel(1, tree=True).fit(draw_subjects((40, "many"), (size, "few")))
    assert model.topic_tree().level.max() == depth


def test_a_topic_has_several_subtopics_side_by_side_the_largest_first():
    documents = draw_subjects((40, "owl"), (900, "fish"), (300, "bird"))
    nodes = PureTopicModel(1, tree=True).fit(documents).topic_tree()
    assert nodes.id.tolist() == ["A", "0", "0.1", "0.2", "0.3"]
    np.testing.assert_allclose(nodes.weight[2:], np.array([900, 300, 40]) / 1240, atol=1e-3)
    assert nodes[nodes.level >= 0].name.is_unique


def test_copies_can_make_a_subtopic_the_first():
    documents = draw_subjects((60, "fish"), (30, "bird"))
    model = PureTopicModel(1, tree=True).fit(documents + documents[-1:] * 110)
    assert model.assign(documents[-1:], level=1).topic[0] == "0.1"
    assert model.topic_tree().weight[2:].tolist() == pytest.approx([0.7, 0.3], abs=0.01)


@pytest.fixture(scope="module")
def two_families():
    """The documents of a model whose two topics hold four subjects each; the first has twice as many documents."""
    subjects = [(size, family, family + kind) for size, family in ((60, "fish"), (30, "bird")) for kind in "wxyz"]
    documents = draw_subjects(*subjects)
    return Documents.of(PureTopicModel(2, "robust").fit(documents)._model, read_objects(documents, ReadOptions()))


@pytest.mark.parametrize(
    ("limit", "sizes"),
    [
        ({}, [4, 4]),
        ({"most_in_topic": 3}, [3, 3]),
        ({"most_in_tree": 2}, [2, 0]),
        ({"least_share": 0.1}, [4, 0]),
    ],
)
def test_the_tree_keeps_to_its_limits_and_divides_the_heaviest_first(two_families, limit, sizes):
    assert [len(topic.subtopics) for topic in TreeGrower(**limit).grow(two_families).topics] == sizes


def test_a_remainder_is_not_divided(two_families):
    model = two_families.model
    marked = model.with_topics({0: replace(model.topics[0], is_remainder=True)})
    assert [len(topic.subtopics) for topic in TreeGrower().grow(two_families.after_edit(marked)).topics] == [0, 4]


@pytest.fixture(scope="module")
def _grown(pieces):
    return PureTopicModel(3, tree=True).fit(pieces[0])


@pytest.fixture
def grown(_grown):
    return copy(_grown)


def test_levels_nest_and_are_saved(grown, pieces, tmp_path):
    documents, labels = pieces
    grown.save(tmp_path / "model")
    model = PureTopicModel.load(tmp_path / "model")
    nodes, topics, below = model.topic_tree(), model.assign(documents), model.assign(documents, level=1)
    assert [path.split(".")[0] for path in below.topic] == topics.topic.astype(str).tolist()
    assert np.all(below.probability <= topics.probability)
    assert normalized_mutual_info_score(labels, below.topic) > normalized_mutual_info_score(labels, topics.topic) + 0.05
    assert below.name.tolist() == nodes.set_index("id").name[below.topic].tolist()
    assert nodes[nodes.level >= 0].name.is_unique
    parts = nodes.groupby("parent").weight.sum()
    np.testing.assert_allclose(parts, nodes.set_index("id").weight[parts.index])
    model.partial_fit([[*document, "brandnew"] for document in documents[::5]])
    assert np.mean(model.assign(documents, level=1).topic == below.topic) > 0.95


def test_groups_join_the_topics_that_share_words():
    random = np.random.default_rng(0)
    labels = np.arange(800) % 4
    documents = [
        [f"{kind}word{n}" for kind in (label, "ab"[label // 2]) for n in random.choice(30, 6)] for label in labels
    ]
    model = PureTopicModel(4).fit(documents)
    assert normalized_mutual_info_score(labels // 2, model.assign(documents, level=-1).topic) == pytest.approx(1)


def test_merged_topics_become_subtopics_and_the_tree_gets_no_deeper(grown, pieces, caplog):
    before, names = grown.predict(pieces[0]), grown.topic_names_
    with caplog.at_level(logging.INFO, "puretopics"):
        below = grown.merge(0, 1).assign(pieces[0], level=1)
    assert np.mean(below.name[before < 2] == np.array(names)[before[before < 2]]) > 0.9
    assert grown.topic_tree().level.max() == 1 and "lose their own" in caplog.text


def test_a_deep_tree_of_an_earlier_release_keeps_its_levels(two_families, tmp_path):
    model = TreeGrower().grow(two_families)
    first, second = model.topics
    inner = replace(first.subtopics[0], parts=second.subtopics)
    save_model(model.with_topics({0: replace(first, subtopics=(inner, *first.subtopics[1:]))}), tmp_path / "model")
    loaded = PureTopicModel.load(tmp_path / "model")
    documents = draw_subjects(*((1, "fish", f"fish{kind}") for kind in "wxyz"))
    assert sorted(len(path) for path in loaded.assign(documents, level=2).topic) == [3, 3, 3, 5]
    assert "0.1.1.4" in set(loaded.merge(0, 1).topic_tree().id)


def test_a_missing_level_says_how_to_grow_it(model, pieces):
    with pytest.raises(PureTopicsError, match="grow"):
        model.assign(pieces[0], level=1)


def test_a_level_below_a_grown_tree_gives_its_deepest(grown, pieces, tickets, caplog):
    with caplog.at_level(logging.INFO, "puretopics"):
        assert grown.assign(pieces[0], level=3).equals(grown.assign(pieces[0], level=1))
    assert caplog.text.count("The tree has no level") == 1
    undivided = PureTopicModel(3, tree=True).fit(tickets)
    assert set(undivided.assign(tickets, level=2).topic) == {"0", "1", "2"}
    with pytest.raises(PureTopicsError, match=r"no level -2.* and 1 \(subtopics\)"):
        grown.assign(pieces[0], level=-2)


def test_the_commands(run):
    run("fit", "tickets.csv", "-k", 1, "-o", "one.model")
    assert "no subtopics" in run("topics", "one.model", "--tree").stderr
    assert "Found subtopics" in run("edit", "one.model", "grow", "tickets.csv").stderr
    nodes = json.loads(run("topics", "one.model", "--tree", "--format", "json").stdout)
    assert [node["id"] for node in nodes] == ["A", "0", "0.1", "0.2", "0.3"]
    shown = run("topics", "one.model", "--tree").stdout.splitlines()
    assert [line.split()[0] for line in shown[-5:]] == ["topic", "0", "0.1", "0.2", "0.3"]
    assigned = run("assign", "one.model", "tickets.csv", "--level", 2)
    assert "The tree has no level 2" in assigned.stderr
    rows = assigned.stdout.splitlines()
    assert rows[0] == "id,topic,probability,name" and len({row.split(",")[1] for row in rows[1:]}) == 3


def test_groups_keep_their_letters_and_names_through_edits(model, pieces):
    def groups():
        nodes = model.topic_tree()
        members = nodes[nodes.level == 0].groupby("parent").id.agg(set)
        return {letter: (nodes.set_index("id").name[letter], ids) for letter, ids in members.items()}

    before = groups()
    letter, (name, ids) = max(before.items(), key=lambda item: len(item[1][1]))
    first, second, *_ = sorted(ids)
    model.rename(first, "Mine").split(second, pieces[0])
    assert groups() == before | {letter: (name, ids | {"6"})}
    for gone in sorted(ids | {"6"})[1:]:
        model.drop(gone)
    assert groups() == before | {letter: ("Mine", {first})}
    model.drop(first)
    assert set(groups()) == set(before) - {letter}


def test_a_group_that_loses_a_topic_is_named_after_those_that_are_left():
    documents = [
        [f"{kind}{n}x" for kind in ("abcdef"[at % 6], "yz"[at % 6 // 3]) for n in range(at % 5, 9)] for at in range(300)
    ]
    model = PureTopicModel(6, "robust", keep_repeats=True).fit(documents)
    group, *_ = model._model.groups
    assert len(group.topics) == 3
    model._model = replace(model._model, groups=(replace(group, name="Stale"), *model._model.groups[1:]))
    assert "Stale" not in set(model.drop(group.topics[0]).topic_tree().name)


def test_a_places_chance_is_that_of_its_topics_or_of_each_step_down(tickets):
    model = PureTopicModel(3, "robust").fit(tickets).merge(1, 2).grow(tickets)
    text = ["password parcel"]
    assert model.assign(text).probability[0] > 0.9 > 0.75 > model.assign(text, level=1).probability[0] > 0.45
    model = PureTopicModel(3, "robust").fit(tickets)
    model._model = replace(model._model, groups=(Group("A", (0,)), Group("B", (1, 2), "Both")))
    assert model.assign(text, level=-1).probability[0] == pytest.approx(model.transform(text)[0, 1:].sum())


def test_vectors_place_a_document_without_known_words_among_subtopics(tickets):
    vectors = np.eye(3)[tickets.team.factorize()[0]] + np.random.default_rng(0).normal(0, 0.1, (240, 3))
    model = PureTopicModel(2, tree=True).fit(tickets, embeddings=vectors)
    places = model.assign(["zzz"] * 240, embeddings=vectors, level=1).topic
    assert normalized_mutual_info_score(tickets.team, places) == pytest.approx(1)


def test_a_long_document_gets_the_subtopic_that_fills_most_of_it(tickets):
    model = PureTopicModel(1, passages=True, tree=True).fit(tickets)
    level = model.topic_tree().level.max()
    row = model.assign(["invoice " * 60 + "\n\n" + "parcel " * 90], level=level).iloc[0]
    assert row.topic == model.assign(["parcel"], level=level).topic[0]
    assert row.probability == pytest.approx(0.6)


def test_a_topic_that_is_second_in_every_passage_still_places_the_document(tickets):
    fitted = PureTopicModel(3, passages=True).fit(tickets)._model
    text = "invoice " * 60 + "\n\n" + "parcel " * 60
    (passages,) = Documents.of(fitted, read_objects([text], ReadOptions()))
    block = sum_to_documents(fitted, passages)
    (third,) = {0, 1, 2} - set(passages.answers.rows)
    block.answers.rows[:] = third
    assert TreeLevel(fitted, 0).place_block(block).nodes[0].row == third
