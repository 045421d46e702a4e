import json
import warnings
from copy import copy
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel, PureTopicsWarning
from puretopics.ingest import text_sample
from puretopics.pipeline.novelty import NoveltyTest, _measure_surprise, _OwnFit, _Surprise

#: Model-written complaints, on subjects that the tickets lack and on one that they have.
KETTLE = "The smart kettle overheats and its lid melts onto the worktop, leaving scorch marks and a smell of plastic"
PARROT = "Our parrot escaped through the aviary roof because the hinge rusted"
PARCEL = "The courier left my parcel at the wrong address and the box arrived damaged with no tracking from the driver"


@pytest.fixture
def months(articles):
    """A model of five subjects, more documents on them, and documents on a sixth."""
    pieces, labels = articles(6, 20)
    documents = np.array(pieces, object)
    earlier = (labels < 5) & (np.arange(len(labels)) % 2 == 0)
    model = PureTopicModel(5).fit(documents[earlier].tolist())
    return model, documents[(labels < 5) & ~earlier].tolist(), documents[labels == 5][::3].tolist()


def test_more_of_the_same_is_nothing_new(months):
    model, usual, _ = months
    assert model.discover(usual).shape == (0, 5)
    with warnings.catch_warnings(action="error"):
        assert model.partial_fit(usual, add_topics=True).n_topics_ == 5


@pytest.fixture(scope="module")
def trials(articles):
    """For four seeds: a model of 300 documents on five subjects, 300 more on them, and some on a sixth."""
    pieces, labels = articles(6, 20)
    documents = np.array(pieces, object)
    made = []
    for random in map(np.random.default_rng, range(4)):
        usual = documents[random.permutation(np.flatnonzero(labels < 5))].tolist()
        new = documents[random.permutation(np.flatnonzero(labels == 5))].tolist()
        made.append((PureTopicModel(5).fit(usual[:300]), usual[300:], new))
    return made


def test_chance_raises_no_alarm(trials):
    assert [len(model.discover(usual)) for model, usual, _ in trials] == [0, 0, 0, 0]


def test_a_subject_of_one_document_in_seven_is_found(trials):
    sizes = [model.discover(usual + new[:50])["size"].tolist() for model, usual, new in trials]
    assert sizes == [[pytest.approx(50, abs=15)]] * 4


def test_a_large_new_subject_is_found_whole(trials):
    largest = [model.discover(usual[:100] + new)["size"].max() for model, usual, new in trials]
    assert largest == [pytest.approx(120, abs=20)] * 4


def test_a_new_subject_is_named_and_adopted_after_the_old_topics(months):
    model, usual, new = months
    before, names = model.rename(1, "Mine").merge(0, 4).predict(usual), model.topic_names_
    (found,) = model.discover(usual + new).itertuples()
    assert 25 <= found.size <= 55 and all(
        any(" ".join(piece).startswith(quote[:40]) for piece in new) for quote in found.examples
    )
    model.partial_fit(usual + new, add_topics=True)
    assert (model.topic_ids_.tolist(), model.topic_names_) == ([0, 1, 2, 3, 5], [*names, found.name])
    assert np.mean(model.predict(new) == 5) > 0.75 and np.mean(model.predict(usual) == before) > 0.9


def test_new_topics_are_numbered_by_size_and_quoted_by_their_clearest_documents(tickets):
    model = PureTopicModel(1).fit(tickets[tickets.team == "billing"])
    vague = "The password and reset and login and expired and parcel and courier and driver."
    found = model.discover([*tickets.text, vague])
    assert [len(examples) for examples in found.examples] == [3, 3] and vague not in found.examples.sum()
    for subject, team in zip(found.itertuples(), ["login", "shipping"], strict=True):
        assert set(subject.examples) <= set(tickets.text[tickets.team == team])
    model.partial_fit(tickets, add_topics=True)
    assert model.predict(["password reset", "parcel courier"]).tolist() == [1, 2]


def test_a_subject_may_be_a_new_blend_of_old_words():
    """Every document holds all its topic's words, as a copy would."""
    random = np.random.default_rng(0)
    topics = np.array([[1] * 8 + [0] * 8, [0] * 8 + [1] * 8, [1] * 6 + [0] * 8 + [1] * 2]) / 8
    counts = [random.multinomial(60, topic, 100) for topic in topics]
    assert PureTopicModel(2).fit(np.vstack(counts[:2])).discover(counts[2])["size"].tolist() == [100]


def test_many_people_who_give_one_short_answer_are_a_subject(ticket_model, tickets):
    (found,) = ticket_model.discover([*tickets.text[:60], *["Refund overdue"] * 200]).itertuples()
    assert found.size == pytest.approx(200, abs=10)


def test_a_plain_update_warns_of_what_it_buries(months):
    model, usual, new = months
    (found,) = model.discover(usual + new).itertuples()
    expected = rf"a subject that the model lacks.*{found.words[0]}.*\({found.size} documents.*add_topics=True"
    with pytest.warns(PureTopicsWarning, match=expected):
        assert model.partial_fit(usual + new).n_topics_ == 5


def test_the_commands(run, tickets):
    tickets[tickets.team != "shipping"].to_csv("old.csv", index=False)
    run("fit", "old.csv", "-k", 2, "-o", "old.model")
    assert run("discover", "old.model", "old.csv").stdout.startswith("No new subjects")
    (subject,) = json.loads(run("discover", "old.model", "tickets.csv", "--json").stdout)
    assert subject["size"] == (tickets.team == "shipping").sum() and "courier" in subject["words"]
    run(*run("discover", "old.model", "tickets.csv").stderr.rpartition("puretopics ")[2].split())
    assert run("discover", "old.model", "tickets.csv").stdout.startswith("No new subjects")


def draw_name(random):
    return "".join(random.choices("bdgklmaeiou", k=7)).title()


def change_a_word(post, random):
    words = post.split()
    words[random.randrange(len(words))] = draw_name(random)
    return " ".join(words)


COPYING = {
    "copies": lambda post, random: post,
    "near-copies": change_a_word,
    "template": lambda post, random: f"{draw_name(random)} on {random.randrange(9999)}: {post}. {draw_name(random)}",
}


def copy_often(post, kind="copies", times=80):
    random = Random(0)
    return [COPYING[kind](post, random) for _ in range(times)]


@pytest.mark.parametrize("others", [120, 4, 1, 0])
@pytest.mark.parametrize("kind", COPYING)
def test_copies_are_a_subject_only_if_their_post_is_new(ticket_model, tickets, kind, others):
    usual = tickets.text[:others].tolist()
    (found,) = ticket_model.discover(usual + copy_often(KETTLE, kind)).itertuples()
    assert (found.size, found.share) == (80, pytest.approx(80 / (80 + others), abs=0.01))
    assert len(found.words) == 10 and set(found.words) <= set(KETTLE.replace(",", "").split())
    assert ticket_model.discover(usual + copy_often(PARCEL, kind)).empty


def test_a_post_of_real_text_seldom_passes_for_a_new_subject(trials):
    model, usual, _ = trials[0]
    posts = usual[200:220]
    assert len(model.discover(usual[:200] + posts * 20)) <= 1
    assert model.discover(usual[:200] + [KETTLE.lower().split()] * 80)["size"].tolist() == [80]
    assert all(model.discover(usual[:4] + [post] * 80).empty for post in posts[:5])


def test_a_short_post_with_an_old_word_in_it_is_new_too(ticket_model, tickets):
    texts = [*tickets.text, *["Help, our parrot has escaped from the aviary"] * 80]
    assert ticket_model.discover(texts)["size"].tolist() == [80]


def test_each_new_post_is_counted_named_and_quoted(ticket_model, tickets, monkeypatch):
    monkeypatch.setattr(text_sample, "MOST_DOCUMENTS", 5)
    texts = [*tickets.text, *[PARROT] * 30, *[PARCEL] * 100, *[KETTLE] * 80]
    found = ticket_model.discover(texts)
    assert (found["size"].tolist(), found.examples.tolist()) == ([80, 30], [[KETTLE], [PARROT]])
    with pytest.warns(PureTopicsWarning, match=r"2 subjects.*\(80 documents\); aviary.*\(30 documents\)"):
        assert copy(ticket_model).partial_fit(texts).n_topics_ == 3


@pytest.mark.parametrize("options", [{}, {"refine": False}, {"min_df": 12}, {"keep_repeats": True}])
def test_an_update_gives_the_copies_a_topic_of_their_own(tickets, options):
    model = PureTopicModel(3, **options).fit(tickets[:120])
    usual = tickets.text[120:].tolist()
    before = model.predict(usual).tolist()
    assert model.discover(usual + [PARCEL] * 80).empty
    model.partial_fit(usual + [KETTLE] * 80, add_topics=True)
    assert model.predict([*usual, KETTLE]).tolist() == [*before, 3]
    assert model.weights_[3] == pytest.approx(80 / 320, abs=0.005)
    assert model.discover(usual + [KETTLE] * 80).empty


def test_copies_join_the_other_documents_on_their_subject(tickets):
    model = PureTopicModel(2).fit(tickets[tickets.team != "shipping"])
    texts = [*tickets.text, *[PARCEL] * 80]
    size = (tickets.team == "shipping").sum() + 80
    assert model.discover(texts)["size"].tolist() == [size]
    with pytest.warns(PureTopicsWarning, match=rf"\({size} documents"):
        model.partial_fit(texts)


def test_a_new_footer_under_short_answers_is_no_subject(tickets):
    answers = [" ".join(text.split()[1:6:2]) for text in tickets.text]
    model = PureTopicModel(3).fit(answers)
    assert model.discover([f"{answer}\n{KETTLE}" for answer in answers[:100]]).empty


def test_nor_is_an_old_footer_under_answers_that_are_shorter_than_usual(tickets):
    model = PureTopicModel(3).fit([f"{text}\n{KETTLE}" for text in tickets.text])
    assert model.discover([f"{text.split()[1]}\n{KETTLE}" for text in tickets.text[:100]]).empty


def test_words_that_are_as_common_as_before_are_no_surprise_whatever_copies_there_are(tickets):
    model = PureTopicModel(3, min_df=3).fit([*tickets.text, *[PARCEL] * 1000])._model
    # A word's first new document is not counted, and the last word may have been in two old ones.
    frequency = np.r_[model.document_frequency, 2] + 1
    posts = SimpleNamespace(counts=csr_matrix(np.eye(1, len(frequency))), stand_ins=np.array([3]))
    frequency[0] += 3
    stats = SimpleNamespace(filled=model.vocabulary.documents, document_frequency=frequency)
    np.testing.assert_allclose(_measure_surprise(model, stats, posts).z, 0, atol=1e-4)


def test_a_topic_that_makes_a_new_one_clearer_joins_it(ticket_model):
    """Of the three topics, only the first is new by itself."""
    holding = np.array([[20.0] * 4 + [0] * 16, [2] * 2 + [0] * 2 + [2] * 6 + [0] * 10, [0] * 10 + [30] * 10])
    z = np.array([4.0] * 4 + [1.5] * 6 + [0] * 10)
    frequency = holding.sum(0)
    own = _OwnFit(ticket_model._model, holding, frequency / frequency.sum(), _Surprise(z, np.sqrt(frequency + 1)))
    assert NoveltyTest()._group_new_topics(own, ticket_model._model) == [[0, 1]]


def test_copies_get_their_topic_with_given_vectors_too(tickets):
    noise = np.random.default_rng(0).normal(0, 0.1, (241, 4))
    vectors = np.eye(4)[[*tickets.team.factorize()[0], 3]] + noise
    vectors[-1] += 2 * vectors[0]  # Near to an old topic.
    model = PureTopicModel(3).fit(tickets, embeddings=vectors[:-1])
    rows = [*range(240), *[240] * 80]
    model.partial_fit(
        [*tickets.text, *["Kettle overheats, and its lid melts at once"] * 80],
        embeddings=vectors[rows],
        add_topics=True,
    )
    assert model.weights_[3] == pytest.approx(80 / 560, abs=0.005)
    assert model.predict(["zzz"], embeddings=vectors[-1:]).tolist() == [3]


def test_the_command_quotes_the_copies_that_it_passes_over(run, tickets):
    result = run("discover", "tickets.model", "-", stdin="\n".join([*tickets.text, *[PARCEL, KETTLE] * 80]))
    assert "80 documents" in result.stdout and "kettle" in result.stdout and "courier" not in result.stdout
    assert "courier" in result.stderr and "(80)" in result.stderr and "kettle" not in result.stderr


def test_copies_are_quoted_if_the_vocabulary_has_no_room_for_them(tickets, caplog):
    caplog.set_level("INFO", "puretopics")
    assert PureTopicModel(3, max_words=38).fit(tickets).discover([*tickets.text, *[KETTLE] * 80]).empty
    assert "kettle" in caplog.text and "(80)" in caplog.text
