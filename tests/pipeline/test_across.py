"""Topics that run across a column, from the fit to everything that is done with them."""

import copy
import logging
from pathlib import Path

import numpy as np
import pandas
import pytest
from sklearn.base import clone
from sklearn.metrics import normalized_mutual_info_score as nmi

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning


@pytest.fixture(scope="module")
def frame(channels):
    return channels(favoured=0.6)


@pytest.fixture(scope="module")
def fitted(frame):
    return PureTopicModel(3, across="channel").fit(frame)


@pytest.fixture
def model(fitted):
    return copy.deepcopy(fitted)


@pytest.fixture
def notices(caplog):
    caplog.set_level(logging.INFO)
    return caplog


def topic_of(model, frame, subject):
    return int(pandas.Series(model.predict(frame[frame.subject == subject])).mode()[0])


@pytest.mark.parametrize("favoured", [1 / 3, 0.6])
def test_subjects_are_found_where_a_plain_fit_finds_the_channels(channels, favoured):
    frame = channels(favoured=favoured)
    assert nmi(frame.channel, PureTopicModel(3).fit_predict(frame)) > 0.9
    assert nmi(frame.subject, PureTopicModel(3, across="channel").fit_predict(frame)) > 0.95


def test_true_differences_between_the_groups_survive(model, frame):
    shares = model.shares(frame, "channel").set_index(["channel", "topic"]).share
    for (channel, subject), true in frame.groupby("channel").subject.value_counts(normalize=True).items():
        assert shares[channel, topic_of(model, frame, subject)] == pytest.approx(true, abs=0.02)


def test_no_habit_is_among_a_topic_s_words_or_in_its_name(model, frame):
    habits = {
        word for word in model.vocabulary_ if frame.channel[frame.text.str.contains(rf"\b{word}\b")].nunique() == 1
    }
    assert len(habits) > 25
    assert not habits & {word for words in model.top_words(10) for word in words}
    assert not habits & set(" ".join(model.topic_names_).lower().replace(",", "").split())


def test_a_random_column_changes_nothing(tickets):
    frame = tickets.assign(coin=np.random.default_rng(1).choice(list("abc"), len(tickets)))
    model = PureTopicModel(3, across="coin").fit(frame)
    np.testing.assert_array_equal(model.transform(frame), PureTopicModel(3).fit_transform(frame))
    assert any("nothing was taken out" in note for note in model.notes_)


def test_the_order_of_the_rows_does_not_matter(model, frame):
    other = clone(model).fit(frame[::-1])
    np.testing.assert_allclose(other.transform(frame), model.transform(frame), atol=1e-4)


def test_a_group_counts_in_the_score_and_a_new_or_missing_one_does_not(model, frame, notices):
    with pytest.warns(PureTopicsWarning, match="the input has no values in such a column"):
        alone = model.transform(frame.text.tolist())
    np.testing.assert_array_equal(model.transform(frame.assign(channel="fax")), alone)
    assert "600 documents in none of the 3 groups of 'channel' are scored without a group: 'fax'" in notices.text
    some_missing = frame.assign(channel=frame.channel.where(frame.index >= 300))
    np.testing.assert_array_equal(model.transform(some_missing)[:300], alone[:300])
    assert not np.allclose(model.transform(frame), alone, atol=1e-4)
    assert nmi(frame.subject, alone.argmax(1)) > 0.9
    np.testing.assert_allclose(model.transform(frame[7:8]), model.transform(frame)[7:8])


def test_a_saved_model_answers_and_refits_alike(model, frame, tmp_path):
    model.merge(0, 1).split(0, frame).save(tmp_path / "a.model")
    loaded = PureTopicModel.load(tmp_path / "a.model")
    np.testing.assert_allclose(loaded.transform(frame), model.transform(frame), atol=1e-9)
    assert loaded.get_params()["across"] == "channel"


def test_a_split_finds_subjects_too_and_moves_no_other_document(model, frame):
    before = model.predict(frame)
    after = model.merge(0, 1).split(0, frame).predict(frame)
    np.testing.assert_array_equal(after == 2, before == 2)
    assert nmi(frame.subject, after) > 0.95
    np.testing.assert_array_equal(model.undo().undo().predict(frame), before)


def test_subtopics_and_the_check_do_not_find_the_channels(channels):
    frame = channels(1200, favoured=0.6)
    model = PureTopicModel(3, across="channel").fit(frame)
    assert not model.check(frame).splits
    assert model.grow(frame).topic_tree().level.max() == 0
    model.merge(0, 1).grow(frame)
    assert nmi(frame.subject, model.assign(frame, level=1).topic.astype(str)) > 0.95


def test_corrections_teach_subjects(model, frame):
    model.merge(0, 1, 2).correct(frame, frame.subject.where(frame.index < 60, None))
    assert (model.assign(frame, names=True).name == frame.subject).mean() > 0.95


@pytest.mark.parametrize("edited", [False, True])
def test_an_update_adds_to_the_same_sums_as_a_fit(model, frame, channels, edited):
    if edited:
        model.merge(0, 1).split(0, frame)
    new = channels(300, seed=1)
    new.loc[::60, "text"] += " widget"
    habits = model._model.habits
    model.partial_fit(new)
    assert nmi(new.subject, model.predict(new)) > 0.95 and not model.notes_[1:]
    np.testing.assert_array_equal(model._model.habits, np.c_[habits, np.ones(3)])
    sums = model._model.sums
    np.testing.assert_allclose(sums.stratum_tokens.sum(1), sums.weighted_counts.sum(1), rtol=0.01)


@pytest.mark.parametrize("freeze", [False, True])
def test_an_update_adds_a_new_subject_in_all_channels(model, frame, channels, freeze):
    new = channels(300, seed=1)
    words = ["battery", "charger", "screen", "cracked", "speaker", "button", "firmware", "cable"]
    random = np.random.default_rng(0)
    old = set(" ".join(frame.text[frame.subject == "login"]).split()) - set(
        " ".join(frame.text[frame.subject != "login"]).split()
    )
    is_new = new.subject == "login"
    new.loc[is_new, "text"] = [
        " ".join(random.choice(words) if word in old else word for word in text.split()) for text in new.text[is_new]
    ]
    before = model.predict(frame)
    model.partial_fit(new, add_topics=True, freeze=freeze)
    assert model.n_topics_ == 4 and ((model.predict(new) == 3) == is_new).mean() > 0.97
    assert (model.predict(frame) == before).mean() > 0.99


@pytest.mark.parametrize(
    "options",
    [
        {"n_topics": "auto"},
        {"refine": False},
        {"keep_repeats": True},
        {"known_topics": {"Billing": ["invoice", "refund"]}},
        {"tree": True},
    ],
    ids=str,
)
def test_it_works_with_other_options(frame, options):
    model = PureTopicModel(**{"n_topics": 3, "across": "channel"} | options)
    assert nmi(frame.subject, model.fit_predict(frame)) > 0.85


def test_copies_and_footers_leave_each_document_its_group(frame):
    footer = "\n\nThis message and any attachments are confidential and meant only for the person to whom we sent them."
    messy = pandas.concat([frame.assign(text=frame.text + footer), *[frame[:1]] * 100], ignore_index=True)
    model = PureTopicModel(3, across="channel").fit(messy)
    assert nmi(messy.subject, model.predict(messy)) > 0.95
    np.testing.assert_allclose(model.weights_, np.bincount(model.predict(messy)) / 700, atol=0.01)


@pytest.mark.parametrize("unit", ["passages", "sentences"])
def test_parts_have_the_group_of_their_document(channels, unit):
    frame = channels(3000 if unit == "passages" else 600)
    if unit == "passages":
        frame = frame.groupby(["channel", "subject", frame.index // 45]).text.agg(" ".join).reset_index()
        frame = frame[frame.text.str.count(" ") > 55].sample(frac=1, random_state=0)
    frame = frame.sort_values("channel", kind="stable").assign(text=lambda some: some.text.str.capitalize())
    wholes = frame.groupby(["channel", np.arange(len(frame)) // 2]).text.agg("\n\n".join).reset_index()
    model = PureTopicModel(3, across="channel", **{unit: True}).fit(wholes)
    rows = model.assign(wholes, keep=["channel"], **{unit: True}).dropna()
    assert nmi(rows.channel, rows.topic) < 0.05 and rows.topic.value_counts(normalize=True).max() < 0.45
    assert nmi(frame.subject, model.predict(frame)) > 0.9


def test_the_habits_of_vectors_are_taken_out_too(frame, tmp_path):
    random = np.random.default_rng(0)
    channels, subjects = (pandas.get_dummies(frame[name]).to_numpy(float) for name in ("channel", "subject"))
    vectors = np.c_[3 * channels, subjects] + 0.1 * random.normal(size=(len(frame), 6))
    PureTopicModel(3, across="channel").fit(frame, embeddings=vectors).save(tmp_path / "a.model")
    model = PureTopicModel.load(tmp_path / "a.model")
    assert nmi(frame.subject, model.predict(frame.assign(text="zzz"), embeddings=vectors)) > 0.95


def test_a_plain_fit_suggests_the_column_that_its_topics_follow(frame, tickets, notices):
    PureTopicModel(3).fit(frame.rename(columns={"channel": "stage"}))
    assert "mostly follow the column 'stage'" in notices.text and 'across="stage"' in notices.text
    notices.clear()
    PureTopicModel(3).fit(frame.rename(columns={"channel": "main_Category"}))
    PureTopicModel(3).fit(tickets.drop(columns="team").assign(channel=frame.channel))
    PureTopicModel(3, across="channel").fit(frame)
    assert "mostly follow" not in notices.text


def test_a_column_that_the_topics_only_lean_to_is_not_suggested(frame, notices):
    is_kept = np.random.default_rng(0).random(len(frame)) < 0.5
    PureTopicModel(3).fit(frame.assign(channel=frame.channel.where(is_kept, np.resize(["chat", "mail"], len(frame)))))
    assert "mostly follow" not in notices.text


def test_years_are_suggested_and_grouped(frame, run):
    first = frame.channel.map({"mail": 1900, "phone": 1940, "chat": 1980})
    frame.assign(year=first + np.arange(600) // 3 % 40).drop(columns="channel").to_csv("years.csv", index=False)
    assert "--across year" in run("fit", "years.csv", "-k", 3).output
    output = run("fit", "years.csv", "-k", 3, "--across", "Year", "-o", "years.model").output
    assert "run across the 12 decades of 'Year'" in " ".join(output.split())
    assert nmi(frame.subject, PureTopicModel.load("years.model").predict(Path("years.csv"))) > 0.95
    refusal = run("fit", "years.csv", "--across", "year", "--period", "month", code=1).output
    assert "tells only the year" in refusal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"across": "chanel"}, "no column 'chanel' to fit across. .* 'channel'"),
        ({"across": ["channel"]}, "name of one of the input's columns, not a list"),
        ({"across": "channel", "mode": "exact"}, "do not follow the exact model"),
        ({"across": "channel", "period": "year"}, "needs a column of dates or years.* across"),
        ({"across": "channel", "period": "era"}, "must be one of day"),
        ({"period": "year"}, "groups the dates of"),
    ],
)
def test_wrong_requests_are_refused(frame, options, message):
    with pytest.raises(PureTopicsError, match=message):
        PureTopicModel(3, **options).fit(frame)


@pytest.fixture
def benchmark(monkeypatch, corpora):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    from benchmarks import across, common

    return across, common.Setting(corpora, 1)


def test_the_speeches_fall_into_subjects_and_not_eras(benchmark):
    across, setting = benchmark
    ((_, with_era, recent_topics),) = across.speeches(setting, ("across",))
    assert with_era < 0.15 and recent_topics >= 9


@pytest.mark.parametrize("turn", [None, 0])
def test_three_sources_fall_into_their_three_subjects(benchmark, turn):
    across, setting = benchmark
    agreement, error = across.score_sources(across.mix_sources(setting, turn, 0), "across")
    assert agreement > 0.7 and error < 0.08


def test_so_does_a_small_sample_of_them(benchmark):
    across, setting = benchmark
    frame = across.mix_sources(setting, None, 0).sample(300, random_state=0)
    assert across.score_sources(frame, "across")[0] > 0.55
