import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from puretopics import PureTopicModel, PureTopicsError
from puretopics.pipeline.job import Job
from puretopics.planted import simulate
from puretopics.trust.own_input import is_own_input
from puretopics.trust.stability import measuring
from puretopics.trust.stability import pool as pools
from puretopics.trust.stability.matching import follow, gather
from puretopics.trust.stability.measuring import Design, measure_stability
from puretopics.trust.stability.pool import Pool
from puretopics.trust.stability.reference import Reference
from puretopics.trust.stability.refitting import Refitter, recall_known
from puretopics.trust.stability.results import TopicStability
from puretopics.workspace import Workspace

QUICK = Design(resamples=5, distances=(0.1,), repeats=1)
pytestmark = pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")


def measure(model, X, design=QUICK, **options):
    return measure_stability(model._open(X, **options).units(), design=design)


def by_topic(stability):
    return {one.topic: one for one in stability.topics}


@pytest.fixture(scope="module")
def planted():
    return simulate(4, 200, 400, 10)


def test_planted_topics_come_back_and_surplus_ones_do_not(planted):
    right = measure(PureTopicModel(4).fit(planted.counts), planted.counts)
    assert [(one.verdict, one.returns) for one in right.topics] == [("stable", 5)] * 4
    assert right.summary.startswith("4 of 4 topics are stable, and hold 100% of the documents.")
    assert (right.nearby_k, right.own_input, right.sampled) == ((3, 5), True, False)
    assert "on a random 63% of the documents" in right.summary
    model = PureTopicModel(7).fit(planted.counts)
    real = set(planted.score(model).matching)
    too_many = measure(model, planted.counts)
    assert {one.verdict for one in too_many.topics if one.topic not in real} <= {"unstable", "untested"}
    assert "unstable" in str(too_many) and too_many == measure(model, planted.counts)


@pytest.mark.parametrize(
    ("labels", "fate", "partner"),
    [
        ("0000000000 1111111111 2222222222", "returns", None),
        ("0000001111 1111111111 2222222222", "returns", None),
        ("0000033333 1111111111 2222222222", "splits", None),
        ("2222222222 1111111111 2222222222", "joins", 2),
        ("0000111122 1111111111 2222222222", "shrinks", 1),
        ("1111222223 1111111133 2222222233", "dissolves", 2),
    ],
)
def test_what_becomes_of_a_topic(labels, fate, partner):
    reference = np.repeat([0, 1, 2], 10)
    outcome = follow(reference == 0, np.array(list(labels.replace(" ", "")), int), reference)
    assert (outcome.fate, outcome.partner) == (fate, partner)


@given(st.lists(st.tuples(st.booleans(), st.integers(-1, 3)), min_size=1, max_size=25))
def test_the_best_match_and_the_best_union_are_found(units):
    members, labels = map(np.array, zip((True, 0), *units, strict=True))

    def overlap(topics):
        found = np.isin(labels, topics)
        return (members & found).sum() / (members | found).sum()

    unions = [[topic for topic in range(4) if mask >> topic & 1] for mask in range(1, 16)]
    assert overlap(gather(members, labels, several=True)) == pytest.approx(max(map(overlap, unions)))
    assert follow(members, labels, labels + 1).overlap == pytest.approx(max(map(overlap, range(4))))


@pytest.mark.parametrize(
    ("resamples", "nearby", "verdict"),
    [(16, 4, "stable"), (16, 3, "depends on k"), (15, 8, "doubtful"), (10, 8, "doubtful"), (9, 8, "unstable")],
)
def test_the_verdicts(resamples, nearby, verdict):
    assert Design().judge(np.arange(20) < resamples, np.arange(8) < nearby) == verdict


def test_the_nearby_numbers_of_topics():
    assert Design().list_sizes(20, 2) == [20] * 20 + [16, 18, 22, 24] * 2
    assert Design().list_sizes(2, 2) == [2] * 20 + [3] * 4


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "robust", "random_state": 2},
        {"mode": "exact"},
        {"refine": False},
        {"passages": True},
        {"sentences": True},
        {"known_topics": {"Mine": ["invoice"]}, "examples_column": "code"},
        {"embeddings": True},
    ],
    ids=str,
)
def test_a_refit_of_everything_is_the_fit_itself(answers, options):
    """There are too many topics, so their borders depend on every option."""
    options = dict(options)
    table = answers.assign(code=np.where((answers.index < 30) & (answers.themes == "login"), "Other one", ""))
    vectors = {}
    if options.pop("embeddings", False):
        themes = table.themes.str.get_dummies(";").to_numpy()
        vectors["embeddings"] = themes + np.random.default_rng(0).normal(0, 0.3, themes.shape)
    documents = PureTopicModel(5, text_column="text", **options).fit(table, **vectors)._open(table, **vectors).units()
    model = documents.model
    pool = Pool.of(documents)
    assert len(pool) == round(model.sums.originals.sum()) and is_own_input(documents)
    labels = Refitter(model, pool, recall_known(documents, print), 1).refit(np.ones(len(pool), bool), 5, model.seed)
    assert adjusted_rand_score(labels, Reference.of(model, pool).labels) > 0.99


@pytest.mark.parametrize("options", [{}, {"sentences": True}], ids=str)
def test_refits_take_out_the_habits_that_the_fit_did(tickets, options):
    """Each channel's own words outweigh the subject's."""
    random = np.random.default_rng(0)
    table = tickets.assign(channel=random.choice(["chat", "mail", "phone"], len(tickets)))
    styles = [
        " ".join(f"{channel}{letter}" for letter in random.choice(list("abcdefghijkl"), 12))
        for channel in table.channel
    ]
    table["text"] = [f"{style} {text}" for style, text in zip(styles, table.text.str.replace(" and", ""), strict=True)]
    model = PureTopicModel(3, across="channel", **options).fit(table)
    assert adjusted_rand_score(model.predict(table), table.team) > 0.95
    stability = measure(model.split(0, table), table)
    assert [one.returns for one in stability.topics if one.origin == "fitted"] == [5, 5]
    assert not stability.without_groups
    blind = measure(model.undo(), table.drop(columns="channel"))
    assert "lacks the groups" in blind.summary and not any(one.verdict == "stable" for one in blind.topics)


def test_one_copy_stands_for_all(tickets):
    texts = [*tickets.text, *["Win a free cruise to sunny islands, click this link right now"] * 40]
    documents = PureTopicModel(4).fit(texts)._open(texts).units()
    assert len(Pool.of(documents)) == 241 and is_own_input(documents)


def test_a_documents_passages_are_drawn_together_unless_documents_are_few(tickets):
    texts = ["\n\n".join(" ".join(tickets.text[at : at + 4]) for at in range(n, 240, 40)) for n in range(40)]
    model = PureTopicModel(2, passages=True, max_df=1, keep_repeats=True).fit(texts)
    pool = Pool.of(model._open(texts).units())
    drawn = pool.draw(0.6, np.random.default_rng(0))
    owners = model.assign(texts, passages=True).id
    assert len(pool) > 150 and owners[drawn].nunique() == 24 and not set(owners[drawn]) & set(owners[~drawn])
    assert "drawn in runs" in measure(model, ["\n\n".join(texts)]).summary


def test_edits_are_allowed_for_and_change_no_other_topics_figures(planted):
    counts = planted.counts
    model = PureTopicModel(3).fit(counts)
    before = by_topic(measure(model, counts))
    topics = model.predict(counts)
    double = max(range(3), key=lambda topic: np.sort(np.bincount(planted.labels[topics == topic], minlength=4))[-2])
    first, second = (topic for topic in range(3) if topic != double)

    def figures(one):
        return one.returns, one.nearby_returns, one.overlap

    split = measure(model.split(double, counts), counts)
    assert [by_topic(split)[topic].origin for topic in (double, 3, first)] == ["split", "split", "fitted"]
    assert figures(by_topic(split)[first]) == figures(before[first]) and split.n_topics == 3
    assert by_topic(split)[3].returns == 5

    merged = by_topic(measure(model.undo().merge(first, second), counts))
    assert (merged[first].origin, merged[first].verdict) == ("merged", "stable")
    assert merged[first].overlap > 0.9 and figures(merged[double]) == figures(before[double])

    dropped = measure(model.undo().drop(first), counts)
    assert first not in by_topic(dropped) and figures(by_topic(dropped)[second]) == figures(before[second])

    chosen = np.flatnonzero(topics == first)[:12]
    model.undo().correct(counts, ["Mine" if row in chosen else None for row in range(400)])
    corrected = by_topic(measure(model, counts))
    assert (corrected[3].origin, corrected[3].verdict) == ("corrected", "not judged")
    assert figures(corrected[second]) == figures(before[second])

    recoded = np.flatnonzero(topics == second)[::2]
    model.undo().correct(counts, [first if row in recoded else None for row in range(400)])
    assert [figures(one) for one in measure(model, counts).topics] == [figures(one) for one in before.values()]


def test_a_remainder_is_not_judged(planted):
    model = PureTopicModel(4).fit(planted.counts)._model
    model = model.with_topics({0: replace(model.topics[0], is_remainder=True)})
    stability = measure_stability(Workspace(model, Job(planted.counts)).units(), design=QUICK)
    assert (stability.topics[-1].topic, stability.topics[-1].verdict) == (0, "not judged")


def test_other_input_is_asked_only_for_the_topics_that_it_has(tickets, ticket_model):
    stability = measure(ticket_model, tickets[tickets.team != "login"])
    assert sorted(one.verdict for one in stability.topics) == ["stable", "stable", "untested"]
    assert stability.n_topics == 2 and "not just what the model learnt from" in stability.summary
    assert stability.frame().returns.isna().sum() == 1
    as_many = pandas.concat([tickets[:120]] * 2)
    assert not is_own_input(ticket_model._open(as_many).units())
    assert "no stability to measure" in str(measure(ticket_model, tickets[tickets.team == "login"]))


def test_a_large_input_is_sampled(tickets, ticket_model, monkeypatch):
    monkeypatch.setattr(pools, "MOST_UNITS", 120)
    stability = measure(ticket_model, tickets)
    assert abs(stability.units - 120) <= 2 and f"a sample of {stability.units} documents" in stability.summary


def test_too_few_documents_get_an_error(tickets):
    texts = tickets[:12].text.tolist() + [tickets.text[0]] * 5
    model = PureTopicModel(11, keep_repeats=True, min_df=1).fit(texts)
    with pytest.raises(PureTopicsError, match="too few, or too short"):
        measure(model, texts)


def test_each_fate_comes_with_what_acts_on_it(tickets, ticket_model):
    def weak(topic, fate, partner):
        return TopicStability(topic, f"N{topic}", "fitted", 50, "unstable", 1, 0, 0.3, fate, partner, 3)

    topics = weak(0, "joins", 1), weak(1, "joins", 0), weak(2, "splits", None), weak(3, "dissolves", 9)
    findings = replace(measure(ticket_model, tickets), topics=topics).findings()
    assert findings[0].endswith("In 3 of the others it joins topic 1 'N1'. To make them one:\n  model.merge(1, 0)")
    assert "merge" not in findings[1] and findings[2].endswith("model.split(2, X)")
    assert "a topic that you dropped" in findings[3] and findings[3].endswith("model.drop(3)")


def test_the_command_and_the_method_agree(run, ticket_model, monkeypatch):
    monkeypatch.setattr(measuring, "measure_stability", partial(measure_stability, design=QUICK))
    plain = json.loads(run("check", "tickets.model", "tickets.csv", "--json").stdout)
    full = json.loads(run("check", "tickets.model", "tickets.csv", "--json", "--stability").stdout)
    assert list(full) == [*plain, "stability"] and full["stability"]["nearby_k"] == [2, 4]
    result = ticket_model.check(Path("tickets.csv"), stability=True)
    assert json.loads(json.dumps(result.to_dict()))["stability"] == full["stability"]
    printed = run("check", "tickets.model", "tickets.csv", "--stability").stdout
    assert printed.count("5/5") == str(result).count("5/5") == 3
