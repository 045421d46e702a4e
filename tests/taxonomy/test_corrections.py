import logging

import numpy as np
import pandas
import pytest

from puretopics import PureTopicModel, PureTopicsError


@pytest.fixture
def model(folder):
    return PureTopicModel.load("tickets.model")


def only(size, given):
    return [given.get(row) for row in range(size)]


def reloaded(model, tmp_path):
    model.save(tmp_path / "again.model")
    return PureTopicModel.load(tmp_path / "again.model")


def test_a_correction_holds_against_the_words_and_moves_few_others(model, tickets, caplog):
    before = model.predict(tickets)
    names = model.topic_names_
    wrong = (before[5] + 1) % 3
    with caplog.at_level(logging.INFO, "puretopics"):
        model.correct(tickets, only(240, {5: wrong}))
    after = model.predict(tickets)
    assert after[5] == wrong
    assert model.transform(tickets)[5, wrong] == 1
    assert (after != before).sum() == 1
    assert "Moved 1 row. No other document moved." in caplog.text
    assert model.topic_names_ == names


def test_it_holds_through_saving_updates_and_edits(model, tickets, tmp_path):
    before = model.predict(tickets)
    given = {row: int(before[row] + 1) % 3 for row in (1, 2, 3, 4, 5, 6)} | {7: -1}
    model.correct(tickets, only(240, given))
    model = reloaded(model, tmp_path)
    model.partial_fit(tickets[100:].assign(text=tickets.text + " novel"))
    model.rename(0, "Money").split(0, tickets)
    model = reloaded(model.merge(1, 2), tmp_path)
    expected = [1 if topic == 2 else topic for topic in given.values()]
    assert model.predict(tickets)[list(given)].tolist() == expected
    assert model.predict(tickets.text[list(given)].tolist()).tolist() == expected


def test_the_file_holds_no_text(model, tickets, tmp_path):
    import zipfile

    frame = pandas.concat([tickets, pandas.DataFrame({"id": ["secret-id"], "text": ["Mrs Zyxwv wants her invoice"]})])
    model.correct(frame, only(241, {240: 2})).save(tmp_path / "m")
    with zipfile.ZipFile(tmp_path / "m") as archive:
        contents = b"".join(map(archive.read, archive.namelist())).lower()
    assert b"invoice" in contents
    assert b"zyxwv" not in contents
    assert b"secret-id" not in contents


def test_a_new_name_makes_a_topic_that_learns(model, tickets):
    is_refund = tickets.text.str.contains("refund").to_numpy()
    coded = np.arange(240) < 120
    cells = np.where(coded, np.where(is_refund, "Refunds", model.predict(tickets).astype(str)), "")
    names = model.topic_names_
    model.correct(tickets.assign(code=cells), "code")
    assert model.topic_names_ == [*names, "Refunds"]
    assert np.mean((model.predict(tickets) == 3)[~coded] == is_refund[~coded]) > 0.9
    assert model.weights_[3] == pytest.approx(is_refund.mean(), abs=0.05)
    assert "refund" in model.top_words(3)[3]


def test_a_category_may_span_several_subjects(model, tickets):
    truth = np.where(tickets.team == "login", "Online", "Offline")
    model.correct(tickets, [*truth[:40], *[None] * 200])
    assert model.assign(tickets, names=True).name.tolist() == truth.tolist()
    result = model.check(tickets)
    assert (result.splits, result.duplicates) == ((), ())


def test_cells_as_pandas_leaves_them(model, tickets):
    cells = pandas.Series([np.nan] * 240)
    cells[3] = 2.0
    assert model.correct(tickets, cells).predict(tickets)[3] == 2
    cells = pandas.Series([pandas.NA] * 240, dtype="string")
    cells[3] = f"  {model.topic_names_[1].upper()} "
    assert model.correct(tickets, cells).predict(tickets)[3] == 1
    assert model.n_topics_ == 3


@pytest.mark.parametrize(
    ("topics", "fault"),
    [
        ([0], "240 documents, and topics for 1"),
        ("code", "no column 'code'"),
        ([None] * 240, "nothing to correct"),
        ([None, 9, *[None] * 238], "Row 2: There is no topic 9"),
        ([[0, 1], *[None] * 239], "one topic"),
        ({0: 1}, "not as dict"),
    ],
)
def test_bad_codes_change_nothing(model, tickets, topics, fault):
    before = model.topics()
    with pytest.raises(PureTopicsError, match=fault):
        model.correct(tickets, topics)
    assert model.topics().equals(before)


def test_an_answer_may_have_several_themes(answers, tmp_path):
    model = PureTopicModel(3, sentences=True).fit(answers)
    single = int(np.flatnonzero(~answers.themes.str.contains(";"))[0])
    double = int(np.flatnonzero(answers.themes.str.contains(";"))[0])
    model.correct(answers, only(300, {single: [0, 1, "Praise"], double: "2"}))
    found = reloaded(model, tmp_path).assign(answers).topics
    assert (found[single], found[double]) == ("0;1;3", "2")


def test_a_long_document_is_corrected_whole(articles):
    pieces, _ = articles(3, 400)
    model = PureTopicModel(3, passages=True).fit(pieces)
    wrong = (model.predict(pieces)[0] + 1) % 3
    assert model.correct(pieces, only(len(pieces), {0: wrong})).predict(pieces)[0] == wrong


def test_vectors_teach_what_words_cannot(tickets):
    random = np.random.default_rng(0)
    is_angry = random.random(240) < 0.4
    vectors = np.c_[pandas.get_dummies(tickets.team), is_angry, ~is_angry] + random.normal(0, 0.1, (240, 5))
    model = PureTopicModel(3).fit(tickets, embeddings=vectors)
    truth = np.where(is_angry, "Angry", "Calm")
    model.correct(tickets, [*truth[:80], *[None] * 160], embeddings=vectors)
    assert np.mean(model.assign(tickets, names=True, embeddings=vectors).name == truth) > 0.95


def test_undo_goes_back_step_by_step_even_after_loading(model, tickets, tmp_path):
    changes = [
        lambda: model.rename(0, "Money"),
        lambda: model.correct(tickets, only(240, {0: "New", 1: "New"})),
        lambda: model.partial_fit(tickets.assign(text=tickets.text + " novel")),
        lambda: model.merge(1, 2),
        lambda: model.drop(0, 3),
    ]
    states = []
    for change in changes:
        states.append((model.topics(), model.transform(tickets)))
        change()
    model = reloaded(model, tmp_path)
    for topics, chances in reversed(states):
        assert model.undo().topics().equals(topics)
        np.testing.assert_allclose(model.transform(tickets), chances, atol=1e-9)
    with pytest.raises(PureTopicsError, match="nothing to undo"):
        model.undo()


def test_check_does_not_ask_to_split_what_was_merged(model, tickets):
    assert PureTopicModel(2).fit(tickets).check(tickets).splits
    assert not model.merge(1, 2).check(tickets).splits


def test_examples_of_a_fit_cannot_test_it(tickets):
    frame = tickets.assign(code=tickets.team.where(tickets.index < 30))
    for cutting in ({}, {"sentences": True}):
        model = PureTopicModel(3, examples_column="code", **cutting).fit(frame)
        assert len(model._model.corrections.teachers) == 30


def test_move_and_undo_on_the_command_line(run, tickets):
    before = run("assign", "tickets.model", "tickets.csv", "--names").stdout
    moved = run("edit", "tickets.model", "move", "tickets.csv", "003", "007", "--to", "Odd ones")
    assert "Moved 2 rows. No other document moved. New topic: 'Odd ones'." in moved.stdout
    lines = run("assign", "tickets.model", "tickets.csv").stdout.splitlines()
    assert [line for line in lines if "Odd ones" in line] == ["003,3,1,Odd ones", "007,3,1,Odd ones"]
    assert "Took back correcting 2 rows." in run("edit", "tickets.model", "undo").stdout
    assert run("assign", "tickets.model", "tickets.csv", "--names").stdout == before
    assert "nothing to undo" in run("edit", "tickets.model", "undo", code=1).stderr


def test_move_needs_ids_that_mean_one_document(run, tickets):
    assert (
        "No document has the id '3'" in run("edit", "tickets.model", "move", "tickets.csv", 3, "--to", 0, code=1).stderr
    )
    tickets.assign(id="same").to_csv("same.csv", index=False)
    assert "240 documents" in run("edit", "tickets.model", "move", "same.csv", "same", "--to", 0, code=1).stderr


def test_a_group_can_be_renamed(run):
    run("edit", "tickets.model", "rename", "A", "Money matters")
    run("edit", "tickets.model", "rename", "money matters", "Money")
    assert PureTopicModel.load("tickets.model").topic_tree().set_index("id").name["A"] == "Money"


def test_correcting_the_rows_alone_does_not_move_all_the_others(articles):
    pieces, _ = articles(6, 12)
    model = PureTopicModel(6).fit(pieces)
    before = model.predict(pieces)
    rows = np.flatnonzero(before >= 0)[::40]
    model.correct([pieces[row] for row in rows], ((before[rows] + 1) % 6).tolist())
    assert np.mean(model.predict(pieces) != before) < 0.15


def test_one_more_correction_does_not_redraw_the_topics(articles):
    pieces, labels = articles(6, 12)
    model = PureTopicModel(6).fit(pieces)
    model.correct(pieces, [f"Article {label}" if row % 15 == 0 else None for row, label in enumerate(labels)])
    for row in (1, 2, 3):
        before = model.predict(pieces)
        model.correct(pieces, only(len(pieces), {row: "Article 0"}))
        assert np.mean(model.predict(pieces) != before) < 0.01
    assert len(model._model.deciding.lessons) == 2


def test_a_correction_after_a_drop_leaves_the_mentions_as_the_rows_have_them(answers):
    model = PureTopicModel(3, sentences=True).fit(answers).drop(2)
    model.correct(answers, ["Odd", *[None] * (len(answers) - 1)])
    mentions = model.assign(answers, wide=True).filter(like="has_topic_").to_numpy(float)
    np.testing.assert_allclose(model.topics().weight, mentions.mean(0))
