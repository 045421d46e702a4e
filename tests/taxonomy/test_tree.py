import json

import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from puretopics import PureTopicModel, PureTopicsError, simulate


def test_subtopics_go_as_deep_as_the_planted_topics_and_no_deeper():
    planted = simulate(6, 400, 3000)
    model = PureTopicModel(2, "exact", tree=True).fit(planted.counts)
    np.testing.assert_array_equal(model.topic_word_, PureTopicModel(2, "exact").fit(planted.counts).topic_word_)
    leaves = model.assign(planted.counts, level=model.topic_tree().level.max()).topic
    assert leaves.nunique() == 6 and normalized_mutual_info_score(planted.labels, leaves) > 0.99
    assert PureTopicModel(6, tree=True).fit(planted.counts).topic_tree().level.max() == 0


def test_levels_nest_and_are_saved(pieces, tmp_path):
    documents, labels = pieces
    PureTopicModel(3, tree=True).fit(documents).save(tmp_path / "model")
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


def test_merged_topics_become_subtopics(pieces):
    model = PureTopicModel(3, tree=True).fit(pieces[0])
    before, names = model.predict(pieces[0]), model.topic_names_
    below = model.merge(0, 1).assign(pieces[0], level=1)
    assert np.mean(below.name[before < 2] == np.array(names)[before[before < 2]]) > 0.9


def test_a_missing_level_says_how_to_grow_it(model, pieces):
    with pytest.raises(PureTopicsError, match="grow"):
        model.assign(pieces[0], level=1)


def test_the_commands(run):
    run("fit", "tickets.csv", "-k", 1, "-o", "one.model")
    assert "no subtopics" in run("topics", "one.model", "--tree").stderr
    assert "Found subtopics" in run("edit", "one.model", "grow", "tickets.csv").stderr
    nodes = json.loads(run("topics", "one.model", "--tree", "--format", "json").stdout)
    assert [node["id"] for node in nodes if node["level"] < 2] == ["A", "0", "0.1", "0.2"]
    rows = run("assign", "one.model", "tickets.csv", "--level", 2).stdout.splitlines()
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
