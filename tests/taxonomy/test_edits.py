import io
from copy import copy
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import normalized_mutual_info_score

from puretopics import PureTopicModel, PureTopicsError, simulate

FORMAT_1 = Path(__file__).parents[1] / "model" / "fixtures" / "v1-robust.model"


@settings(max_examples=12)
@given(
    st.lists(st.tuples(st.sampled_from(["merge", "split", "drop"]), st.integers(0, 9), st.integers(1, 9)), max_size=4)
)
def test_no_edit_touches_another_topic_or_reuses_a_number(_fitted, pieces, tmp_path_factory, steps):
    model, documents, used = copy(_fitted), pieces[0], set(range(6))
    for edit, place, other in steps:
        before, names = model.predict(documents), dict(zip(model.topic_ids_, model.topic_names_, strict=True))
        first, second = (int(model.topic_ids_[at % model.n_topics_]) for at in (place, place + other))
        if edit == "merge" and first != second:
            after, edited = model.merge(first, second).predict(documents), {first, second}
            assert set(after[np.isin(before, list(edited))]) == {first}
        elif edit == "drop":
            after, edited = model.drop(first).predict(documents), {first}
            assert set(after[before == first]) == {-1}
        else:
            after, edited = model.split(first, documents).predict(documents), {first}
            assert model.topic_ids_[-1] == max(used) + 1
            assert set(after[before == first]) == {first, max(used) + 1}
            used.add(max(used) + 1)
        untouched = ~np.isin(before, list(edited))
        np.testing.assert_array_equal(after[untouched], before[untouched])
        now = dict(zip(model.topic_ids_, model.topic_names_, strict=True))
        assert all(now[number] == name for number, name in names.items() if number not in edited)
        assert len(set(now.values())) == len(now)
    path = tmp_path_factory.mktemp("edits") / "model"
    model.save(path)
    loaded = PureTopicModel.load(path)
    np.testing.assert_array_equal(loaded.transform(documents), model.transform(documents))
    np.testing.assert_allclose(loaded.transform(documents).sum(1), 1)
    assert loaded.topics().equals(model.topics()) and loaded.weights_.sum() == pytest.approx(1)


def test_splitting_a_merged_pair_gives_it_back(model, pieces):
    before = model.predict(pieces[0])
    pair = np.isin(before, [1, 4])
    after = model.merge([4, 1]).split(4, pieces[0]).predict(pieces[0])
    assert model.topic_ids_.tolist() == [0, 2, 3, 4, 5, 6]
    assert normalized_mutual_info_score(before[pair], after[pair]) > 0.8
    assert model.weights_[3] >= model.weights_[5]


def test_counts_are_split_into_several_in_exact_mode():
    planted = simulate(4, 200, 2000)
    model = PureTopicModel(4).fit(planted.counts).merge(0, 1, 2).split(0, planted.counts[:1000], into=3)
    assert normalized_mutual_info_score(planted.labels, model.predict(planted.counts)) > 0.99
    assert planted.score(model).ratio < 1.5


def test_edits_survive_an_update(model, pieces):
    model.rename(2, "Mine").merge(0, 1).split(3, pieces[0]).drop(5)
    before, names = model.predict(pieces[0]), model.topic_names_
    after = model.partial_fit(pieces[0][::3]).predict(pieces[0])
    assert (model.topic_ids_.tolist(), model.topic_names_) == ([0, 2, 3, 4, 6], names)
    assert np.mean(after == before) > 0.95 and np.mean(after[before == -1] == -1) > 0.9


def test_every_table_uses_the_numbers(model, pieces):
    model.merge(2, 0).drop(3)
    numbers = [1, 2, 4, 5]
    assert model.topics().topic.tolist() == model.topic_words(1).topic.tolist() == numbers
    assert list(model.get_feature_names_out()) == [f"topic_{number}" for number in numbers]
    table = model.assign(pieces[0], proportions=True, explain=True)
    assert list(table.columns[3:7]) == list(model.get_feature_names_out())
    assert sorted(table.topic.dropna().unique()) == numbers
    result = model.check(pieces[0])
    assert result.dropped == table.topic.isna().sum() > 0
    assert {split.topic for split in result.splits} <= set(numbers)


def test_a_model_of_format_1_can_be_edited(tickets, tmp_path):
    model = PureTopicModel.load(FORMAT_1)
    before, words = model.predict(tickets), model.top_words()
    model.rename(model.topic_names_[2], "Third").merge(0, 1).save(tmp_path / "edited")
    loaded = PureTopicModel.load(tmp_path / "edited")
    np.testing.assert_array_equal(loaded.predict(tickets), np.where(before == 1, 0, before))
    assert (loaded.topic_names_[1], loaded.top_words()[1][0]) == ("Third", words[2][0])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: m.rename(9, "x"), "no topic 9"),
        (lambda m: m.rename("nothing", "x"), "No topic is named"),
        (lambda m: m.rename(0, " "), "some text"),
        (lambda m: m.rename(0, "12"), "number"),
        (lambda m: m.rename(0, "A").rename(1, "a"), "already named"),
        (lambda m: m.merge(1, 1), "two different"),
        (lambda m: m.merge(0, 1).drop(1), "merged or dropped"),
        (lambda m: m.merge(0, 1, 2, 3, 4, 5).drop(0), "only topic"),
        (lambda m: m.split(0, [["zebra"]]), "too few"),
        (lambda m: m.split(0, [["zebra"]], into=1), "2 or more"),
    ],
)
def test_bad_edits_are_refused(model, edit, message):
    with pytest.raises(PureTopicsError, match=message):
        edit(model)


def test_the_command_edits_in_place_or_into_another_file(run):
    def assigned(path, *flags):
        return pandas.read_csv(io.StringIO(run("assign", path, "tickets.csv", *flags).stdout))

    assert list(assigned("tickets.model").columns) == ["id", "topic", "probability"]
    assert list(assigned("tickets.model", "--names", "--keep", "team").columns)[3:] == ["team", "name"]
    run("edit", "tickets.model", "rename", 0, "Money")
    run("edit", "tickets.model", "merge", "money", 2, "-o", "merged.model")
    assert assigned("tickets.model").topic.nunique() == 3
    assert set(assigned("merged.model").query("topic == 0").name) == {"Money"}
    assert "split" not in run("check", "merged.model", "tickets.csv").stdout
    run("edit", "merged.model", "split", 0, "tickets.csv")
    assert assigned("merged.model").topic.tolist() == assigned("tickets.model").topic.replace(2, 3).tolist()
    run("edit", "merged.model", "drop", 3)
    assert "dropped" in run("assign", "merged.model", "tickets.csv").stderr
    assert "no topic 3" in run("edit", "merged.model", "drop", 3, code=1).stderr


def test_a_merge_keeps_the_name_that_the_user_gave(run):
    run("edit", "tickets.model", "rename", 2, "People")
    assert "People" in run("edit", "tickets.model", "merge", 1, "People").stdout
    run("edit", "tickets.model", "rename", 0, "Money")
    said = run("edit", "tickets.model", "merge", "people", 0).stderr
    assert "named 'People', and no longer 'Money'" in said
    assert run("assign", "tickets.model", "tickets.csv").stdout.splitlines()[1].endswith(",People")


@pytest.mark.parametrize("merged", [(0, 2), (2, 0), (0, 1)])
@pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning", "error::RuntimeWarning")
def test_an_empty_known_topic_can_be_merged_in_a_tree(tickets, tmp_path, merged):
    known = {"Animals": ["zebra"], "Plants": ["fern"]}
    model = PureTopicModel(4, known_topics=known, tree=True).fit(tickets)
    assert model.topic_tree().level.max() > 0 and model.weights_[:2].max() < 1e-4
    model.merge(merged).save(tmp_path / "model")
    loaded = PureTopicModel.load(tmp_path / "model")
    assert not set(loaded.assign(tickets, level=1).name) & set(known)
    loaded.report(tickets, tmp_path / "page.html")


def test_a_merge_names_the_union_and_leaves_the_other_topics_words_alone(model):
    names, words = model.topic_names_, model.topic_word_
    model.merge(5, 0)
    np.testing.assert_array_equal(model.topic_word_[:4], words[1:5])
    assert model.topic_names_[:4] == names[1:5] and model.topic_names_[4] not in names[1:]


def test_the_parts_of_a_split_get_their_own_words_and_vectors(tickets):
    vectors = np.eye(3)[tickets.team.factorize()[0]] + np.random.default_rng(0).normal(0, 0.1, (240, 3))
    model = PureTopicModel(3).fit(tickets, embeddings=vectors)
    words = model.top_words(5)
    topics = model.predict(tickets, embeddings=vectors)
    model.merge(0, 1).split(0, tickets, embeddings=vectors)
    assert [set(top) for top in model.top_words(5)] == [set(words[0]), set(words[2]), set(words[1])]
    np.testing.assert_array_equal(model.predict(["zzz"] * 240, embeddings=vectors), np.where(topics == 1, 3, topics))
