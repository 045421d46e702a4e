import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_matrix, vstack
from sklearn.feature_extraction.text import TfidfTransformer

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning, simulate
from puretopics.documents.documents import Documents
from puretopics.flags import in_flags
from puretopics.ingest.records import Batch
from puretopics.shards.local import LocalCorpus
from puretopics.trust.check import Check, check
from puretopics.trust.halves import Split, find_halves
from puretopics.trust.likeness import Duplicate, find_duplicates
from puretopics.trust.misfits import Misfit
from puretopics.trust.purity import measure_purity


@pytest.fixture(scope="module")
def many():
    """Planted corpora with overlapping topics, each with its fit and the true topic of each fitted one."""
    corpora = [simulate(4, 200, 1500, 20, concentration=1, random_state=seed) for seed in range(120)]
    models = [PureTopicModel(4, n_jobs=1).fit(corpus.counts) for corpus in corpora]
    return [(c, m, np.argsort(c.score(m).matching)) for c, m in zip(corpora, models, strict=True)]


def test_p_values_of_pure_corpora_are_uniform(many):
    p_values = np.array([measure_purity(model._model, corpus.counts).p_value for corpus, model, _ in many])
    assert 0.01 <= np.mean(p_values < 0.05) <= 0.1
    assert 0.4 < p_values.mean() < 0.6


def test_intervals_cover_the_truth(many):
    weights, words = [], []
    for corpus, model, truths in many:
        table = model.topics()
        weights += list((table.low <= corpus.weights[truths]) & (corpus.weights[truths] <= table.high))
        table = model.topic_words()
        chances = corpus.topic_word[truths[table.topic], table.word.astype(int)]
        words += list((table.low <= chances) & (chances <= table.high))
    assert 0.9 <= np.mean(weights) <= 0.98 and 0.9 <= np.mean(words) <= 0.98


def test_probabilities_are_calibrated():
    corpus = simulate(4, 100, 30_000, 6, concentration=1)
    model = PureTopicModel(4).fit(corpus.counts)
    chances = model.transform(corpus.counts)
    right = np.argsort(corpus.score(model).matching)[chances.argmax(1)] == corpus.labels
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 1)):
        at = (low < chances.max(1)) & (chances.max(1) <= high)
        assert right[at].mean() == pytest.approx(chances.max(1)[at].mean(), abs=0.03)


@pytest.mark.parametrize("mixing", [0.1, 1])
def test_mixed_corpora_are_rejected(mixing):
    counts = simulate(4, 300, 1500, mixing=mixing).counts
    result = PureTopicModel(4).fit(counts).check(counts)
    assert not result.pure and "mix topics" in result.verdict


def test_a_sound_model_has_no_findings():
    counts = simulate(5, 300, 3000).counts
    result = PureTopicModel(5).fit(counts).check(counts)
    assert (result.pure, result.splits, result.duplicates, result.misfits, result.empty) == (True, (), (), (), ())


@pytest.mark.parametrize("k", [1, 4])
def test_a_topic_that_is_really_two_is_named(k):
    corpus = simulate(k + 1, 300, 3000)
    model = PureTopicModel(k).fit(corpus.counts)
    topics = model.predict(corpus.counts)
    doubled = np.bincount([np.bincount(topics[corpus.labels == label]).argmax() for label in range(k + 1)]).argmax()
    result = model.check(corpus.counts)
    assert [split.topic for split in result.splits] == [doubled]
    assert f"Topic {doubled} is really two" in str(result)
    assert k > 1 or result.verdict.startswith("One topic does not describe")


def test_duplicates_are_named():
    corpus = simulate(3, 300, 6000)
    with pytest.warns(PureTopicsWarning):
        model = PureTopicModel(4).fit(corpus.counts)
    nearest = np.abs(model.topic_word_[:, None] - corpus.topic_word).sum(2).argmin(1)
    (pair,) = model.check(corpus.counts).duplicates
    assert nearest[pair.topics[0]] == nearest[pair.topics[1]]


def test_documents_that_fit_no_topic_are_named():
    strays = csr_matrix(np.random.default_rng(0).multinomial(30, np.full(300, 1 / 300), 5))
    counts = vstack([simulate(4, 300, 3000).counts, strays, csr_matrix((1, 300))])
    result = PureTopicModel(4, "exact").fit(counts).check(counts)
    assert sorted(misfit.position for misfit in result.misfits) == list(range(3000, 3005))
    assert result.empty == ("3006",)


def test_nothing_to_check(ticket_model):
    with pytest.raises(PureTopicsError, match="nothing can be checked"):
        ticket_model.check(["zebra crossing"])


def test_misfits_do_not_depend_on_the_other_documents(gensim_data):
    texts = (gensim_data / "lee_background.cor").read_text("utf-8").splitlines()
    model = PureTopicModel(8).fit(texts)
    whole, fewer, more = ({m.position for m in model.check(t).misfits} for t in (texts, texts[:-1], texts + texts[:1]))
    assert len(whole) > 10
    assert find_duplicates(model._model) == ()
    assert len(whole ^ fewer) <= 2 and len(whole ^ more) <= 2


def test_weights_in_place_of_counts_get_a_warning_and_no_verdict():
    weights = TfidfTransformer().fit_transform(simulate(3, 100, 500).counts)
    with pytest.warns(PureTopicsWarning, match="tf-idf"):
        model = PureTopicModel(3).fit(weights)
    result = model.check(weights)
    assert not result.pure and "no verdict" in result.verdict


def test_a_large_corpus_is_tested_on_a_sample_and_searched_whole(monkeypatch):
    strays = csr_matrix(np.random.default_rng(0).multinomial(30, np.full(300, 1 / 300), 5))
    counts = vstack([simulate(5, 300, 4000).counts, strays, csr_matrix((12, 300))], "csr")
    model = PureTopicModel(4, "exact").fit(counts)
    whole = model.check(counts)
    monkeypatch.setattr("puretopics.trust.census.MOST_DOCUMENTS", 2000)
    monkeypatch.setattr("puretopics.storage.spool.BUDGET", 0)
    ids = [str(at + 1) for at in range(counts.shape[0])]
    batches = (Batch(ids[at : at + 333], counts=counts[at : at + 333]) for at in range(0, len(ids), 333))
    part = check(Documents.of(model._model, batches))
    assert whole.sampled == 0 and "sample" not in whole.verdict
    assert 1990 < part.sampled < 2010 and f"a sample of {part.sampled:,} of the 4,005" in part.verdict
    assert (part.misfits, part.empty, part.tested) == (whole.misfits, whole.empty, whole.tested)
    assert len(part.misfits) >= 3 and len(part.empty) == 12
    assert [split.topic for split in part.splits] == [split.topic for split in whole.splits] != []


def test_pure_corpora_seldom_raise_an_alarm(many):
    results = [model.check(corpus.counts) for corpus, model, _ in many[:40]]
    assert sum(not result.pure for result in results) <= 5
    assert sum(bool(result.splits) for result in results) <= 4
    assert not any(result.duplicates for result in results)
    assert sum(len(result.misfits) for result in results) <= 0.001 * 40 * 1500
    assert min(result.explained for result in results) > 0.9


def test_the_test_for_mixing_holds_on_a_few_documents_a_topic():
    counts = simulate(10, 200, 8000, 20, concentration=1).counts
    model = PureTopicModel(10, "exact").fit(counts[:4000])._model
    p_values = [measure_purity(model, counts[first : first + 100]).p_value for first in range(4000, 8000, 100)]
    assert 0.35 < np.mean(p_values) < 0.75


def test_the_test_for_splits_allows_for_the_number_of_topics(many):
    alarms = 0
    for planted, model, _ in many[:24]:
        with LocalCorpus.of_counts(planted.counts, 1) as corpus:
            alarms += bool(find_halves(model._model, corpus, 0.3, strict=True)[0])
    assert alarms <= 9


def test_a_sample_of_short_documents_raises_no_alarm(monkeypatch):
    """Many have the same words, and a sample that took all or none of those would look mixed."""
    monkeypatch.setattr("puretopics.trust.census.MOST_DOCUMENTS", 10_000)
    counts = simulate(3, 40, 120_000, 3, concentration=0.3).counts
    model = PureTopicModel(3, "exact").fit(counts[:10_000])
    results = [model.check(counts[first : first + 40_000]) for first in range(0, 120_000, 40_000)]
    assert all(result.sampled and 0.001 < result.p_value < 0.999 for result in results)


def test_free_mixing_is_told_from_a_little():
    results = []
    for mixing in (0.02, 1):
        counts = simulate(4, 300, 1500, mixing=mixing).counts
        results.append(PureTopicModel(4).fit(counts).check(counts))
    assert results[0].verdict.startswith("Some documents mix")
    assert "many documents mix" in results[1].verdict


def as_if_fitted(model):
    """The check leaves alone what is known to have been merged."""
    model._model = replace(model._model, decision=None)
    return model


def test_subtopics_of_real_text_are_not_splits(articles):
    pieces, _ = articles(5, 40)
    assert PureTopicModel(5).fit(pieces).check(pieces).splits == ()
    (split,) = as_if_fitted(PureTopicModel(5).fit(pieces).merge(0, 1)).check(pieces).splits
    assert split.topic == 0 and split.shares == pytest.approx((0.5, 0.5), abs=0.15)


def test_copies_and_dropped_topics_are_left_out_and_counted(gensim_data):
    texts = (gensim_data / "lee_background.cor").read_text("utf-8").splitlines()
    model = PureTopicModel(4).fit(texts + texts[:1] * 100)
    result = model.check(texts + texts[:1] * 100)
    assert 100 <= result.copies < 115 and result.tested == 400 - result.copies
    assert [misfit.gain for misfit in result.misfits] == sorted(misfit.gain for misfit in result.misfits)
    assert all(texts[misfit.position].split()[:3] == misfit.text.split()[:3] for misfit in result.misfits)
    model = PureTopicModel(4, keep_repeats=True).fit(texts)
    lost = np.flatnonzero(model.predict(texts) == 1)
    result = model.drop(1).check(texts)
    assert (result.dropped, result.tested) == (len(lost), 300 - len(lost))
    assert not {misfit.position for misfit in result.misfits} & set(lost)
    assert f"{len(lost)} of 300 documents belong to dropped topics" in str(result)


def test_long_documents_are_sampled_though_they_are_few(many, monkeypatch):
    corpus, model, _ = many[0]
    monkeypatch.setattr("puretopics.trust.census.MOST_ENTRIES", corpus.counts.nnz // 3)
    assert model.check(corpus.counts).sampled == pytest.approx(500, abs=5)


def test_close_topics_that_the_data_tell_apart_are_no_duplicates():
    model = PureTopicModel(2, "exact").fit(simulate(2, 50, 4000, 200, concentration=20).counts)._model
    assert find_duplicates(model) == ()
    assert len(find_duplicates(replace(model, mode="robust"))) == 1


@pytest.mark.parametrize(("pieces", "is_split"), [(120, True), (16, False)])
def test_a_small_part_of_a_real_topic_is_no_second_topic(articles, pieces, is_split):
    tokens = articles(5, 20)[0]
    model = PureTopicModel(5).fit(tokens)
    topics = model.predict(tokens)
    as_if_fitted(model.merge(int(topics[0]), int(topics[-1])))
    assert bool(model.check(tokens[: 480 + pieces]).splits) == is_split


TROUBLED = Check(
    documents=500,
    tested=499,
    pure=False,
    p_value=0.0,
    explained=0.5,
    splits=(Split(3, 0.001, (0.6, 0.4), (("a", "b"), ("c",))),),
    duplicates=(Duplicate((1, 2), 0.95),),
    misfits=(Misfit("7", 6, 0, -1.0, "the MODEL of INPUT"),),
    empty=("9",),
    empty_texts=("zzz",),
    sampled=400,
)


def test_advice_speaks_python_or_commands():
    for call in ("model.assign(X, proportions=True)", "model.split(3, X)", "model.merge(1, 2)", "model.discover(X)"):
        assert call in str(TROUBLED)
    assert "--" not in str(TROUBLED) and TROUBLED.to_dict()["verdict"] == TROUBLED.verdict
    assert "`puretopics assign MODEL INPUT --proportions`" in in_flags(TROUBLED.verdict)
    assert TROUBLED.findings(("'my INPUT'", "a.csv 'b c.csv'")) == [
        "Topic 3 is really two: 60% (a, b) and 40% (c). To separate them:\n"
        "  puretopics edit 'my INPUT' split 3 a.csv 'b c.csv'",
        "Topics 1 and 2 are duplicates (similarity 0.95). To join them:\n  puretopics edit 'my INPUT' merge 1 2",
        '1 of 500 documents fit no topic, worst first:\n  7: "the MODEL of INPUT"\n'
        "  If they are newer than the model, look for new subjects:\n"
        "  puretopics discover 'my INPUT' a.csv 'b c.csv'",
        '1 of 500 documents have no known word:\n  9: "zzz"',
    ]
    assert '"' not in "".join(TROUBLED.findings(quote=False))


@pytest.mark.parametrize(
    ("changes", "opening"),
    [
        ({"pure": True, "p_value": 0.3, "tested": 99}, "Too few passages"),
        ({"pure": True, "p_value": 0.3}, "One topic a passage describes"),
        ({"pure": True, "p_value": 1.0}, "There is no sign of mixed passages, but"),
        ({"explained": None}, "One topic does not"),
        ({"explained": 0.9}, "Some passages mix"),
        ({}, "One topic a passage does not"),
    ],
)
def test_verdicts_name_the_unit(changes, opening):
    verdict = replace(TROUBLED, unit="passage", **changes).verdict
    assert verdict.startswith(opening) and "document" not in verdict


def test_the_command_and_its_report_speak_in_flags(run, monkeypatch):
    monkeypatch.setattr("puretopics.report.writing.check", lambda *_: replace(TROUBLED, splits=()))
    monkeypatch.setattr("puretopics.trust.check.check", lambda *_: TROUBLED)
    said = run("check", "tickets.model", "tickets.csv").stdout
    assert "\n    puretopics edit tickets.model split 3 tickets.csv\n" in said
    verdict = json.loads(run("check", "tickets.model", "tickets.csv", "--json").stdout)["verdict"]
    assert said.startswith(verdict) and "assign tickets.model tickets.csv --proportions" in verdict
    run("report", "tickets.model", "tickets.csv", "-o", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert "<code>puretopics assign MODEL INPUT --proportions</code>" in page
    assert "<code>puretopics edit MODEL merge 1 2</code>" in page
