from pathlib import Path

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning
from puretopics.ingest.read.known_topics import read_known_topics

KNOWN = {"Parcels": ["courier", "parcels"], "Money": ["refund", "bank statement"]}


def teams(model, tickets):
    return dict(zip(model.predict(tickets).tolist(), tickets.team, strict=True))


@pytest.mark.parametrize("k", [3, "auto"])
@pytest.mark.parametrize("mode", ["exact", "robust"])
def test_known_topics_come_first_and_the_rest_are_found(tickets, k, mode):
    model = PureTopicModel(k, mode, known_topics=KNOWN).fit(tickets)
    assert model.predict(tickets).tolist() == tickets.team.map({"shipping": 0, "billing": 1, "login": 2}).tolist()
    assert model.topic_names_[:2] == ["Parcels", "Money"]


def test_a_known_topic_joins_subjects_that_a_fit_would_keep_apart(tickets):
    model = PureTopicModel(2, known_topics={"Not logins": ["refund", "courier"]}).fit(tickets)
    assert model.predict(tickets).tolist() == (tickets.team == "login").astype(int).tolist()


@pytest.mark.parametrize("keywords", [["zebra", "giraffe"], ["zebra", "overdraft"]])
def test_a_topic_that_the_corpus_lacks_stays_small(tickets, keywords, tmp_path):
    frame = tickets.assign(text=[f"{text} overdraft" if n % 80 == 0 else text for n, text in enumerate(tickets.text)])
    with pytest.warns(PureTopicsWarning) as caught:
        model = PureTopicModel(4, known_topics={"Animals": keywords}).fit(frame)
    assert "'zebra'" in str(caught[0].message) and "stay empty: 'Animals'" in str(caught[1].message)
    assert sorted(teams(model, frame)) == [1, 2, 3] and model.weights_[0] < 0.01
    model.save(tmp_path / "model")
    assert 0 not in PureTopicModel.load(tmp_path / "model").partial_fit(tickets).predict(tickets)


def test_examples_guide_real_text(articles):
    import pandas

    pieces, labels = articles(12, 20)
    codes = np.where(np.arange(len(labels)) % 24 == 0, [f"article {label}" for label in labels], "")
    frame = pandas.DataFrame({"text": map(" ".join, pieces), "Code": codes})
    model = PureTopicModel(12, examples_column="code").fit(frame)
    assert model.topic_names_ == [f"article {label}" for label in range(12)]
    assert np.mean(model.predict(frame) == labels) > 0.85


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known_topics": ["refund"]}, "must map"),
        ({"known_topics": {"A": []}}, "needs a list"),
        ({"known_topics": {"A": ["x"], "a": ["y"]}}, "Two known"),
        ({"known_topics": KNOWN, "n_topics": 1}, "Raise n_topics"),
        ({"known_topics": KNOWN, "refine": False}, "refine=False"),
        ({"examples_column": "missing"}, "no column"),
        ({"examples_column": "blank"}, "is empty"),
    ],
)
def test_bad_knowledge_is_refused(tickets, options, message):
    with pytest.raises(PureTopicsError, match=message):
        PureTopicModel(**options).fit(tickets.assign(blank=""))


@pytest.mark.parametrize(
    "content",
    [
        "Parcels: courier, parcels\n\n# a comment\nMoney: refund; bank statement\n",
        '{"Parcels": ["courier", "parcels"],\n "Money": ["refund", "bank statement"]}',
        'name,keywords\r\nParcels,"courier, parcels"\r\nMoney,refund,bank statement\r\n',
        "topic;keyword\nParcels;courier\nParcels;parcels\nMoney;refund\nMoney;bank statement\n",
        "Parcels\tcourier\tparcels\nMoney\trefund, bank statement",
        "Parcels:\n  - courier\n  - parcels\nMoney: [refund, 'bank statement']\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_file_as_people_write_it(tmp_path, content, encoding):
    (tmp_path / "known").write_text(content, encoding)
    assert read_known_topics(str(tmp_path / "known"), print) == KNOWN


def test_the_command(run):
    Path("known.txt").write_text("Logins: password\n")
    assert "Logins" in run("fit", "tickets.csv", "-k", 3, "--known", "known.txt").stdout.splitlines()[3]
    Path("known.txt").write_text("Logins\n")
    assert "no keywords" in run("fit", "tickets.csv", "--known", "known.txt", code=1).stderr


def test_a_known_topic_takes_no_other_subject_where_k_is_too_small_for_all():
    random, labels = np.random.default_rng(0), np.arange(600) % 6
    documents = [[f"subject{label}word{n}" for n in random.choice(8, 5)] for label in labels]
    topics = PureTopicModel(3, known_topics={"First": ["subject0word0"]}).fit_predict(documents)
    np.testing.assert_array_equal(topics == 0, labels == 0)


@pytest.mark.parametrize("edited", [False, True])
def test_a_keyword_still_guides_after_saving_and_updating(tickets, tmp_path, edited):
    model = PureTopicModel(3, known_topics={"Post": ["parcel", "courier", "today"]}).fit(tickets)
    (model.merge(1, 2) if edited else model).save(tmp_path / "model")
    before = model.transform(["today"])[0, 0]
    assert before > 1.5 * model.weights_[0]
    after = PureTopicModel.load(tmp_path / "model").partial_fit(tickets[:3]).transform(["today"])[0, 0]
    assert after == pytest.approx(before, abs=0.05)


@pytest.mark.filterwarnings("error::puretopics.PureTopicsWarning")
def test_a_keyword_counts_in_its_other_number(tickets):
    model = PureTopicModel(3, known_topics={"Post": ["deliveries", "boxes"]}).fit(tickets)
    assert set(model.predict(tickets[tickets.team == "shipping"])) == {0}
