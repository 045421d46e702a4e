import itertools
import math
import multiprocessing
from unittest.mock import Mock

import numpy as np
import pytest
from gensim.models import LdaModel, LdaMulticore
from hypothesis import given
from hypothesis import strategies as st

from puretopics.comparison import methods, metrics, plateau
from puretopics.comparison.schedule import lda_schedule


@pytest.mark.parametrize("name", methods.METHODS)
def test_every_method_finds_plain_classes(corpus, name):
    if name == "tomotopy":
        pytest.importorskip("tomotopy")
    before = set(multiprocessing.active_children())
    model = methods.METHODS[name](corpus, 3, 1, 1)
    topics = model.label(corpus)
    assert model.topic_word.shape == (3, 50)
    assert model.topic_word.sum(1) == pytest.approx(1)
    assert metrics.agreement(corpus.labels, topics)["accuracy"] > 0.95
    first = metrics.top_columns(model.topic_word, corpus)[topics[0]]
    assert all(corpus.vocabulary.words[column].startswith("red") for column in first)
    assert set(multiprocessing.active_children()) <= before


def test_a_plateau_is_gensims_own_training_for_as_many_passes(corpus):
    watched = methods.fit_lda(corpus, 3, 0)
    assert plateau.PATIENCE < watched.passes < plateau.MOST_PASSES
    assert not watched.capped
    assert np.array_equal(watched.topic_word, methods.fit_lda(corpus, 3, 0, passes=watched.passes).topic_word)


def test_the_cap_is_flagged_and_judging_is_not_charged(corpus, monkeypatch):
    now, falling = [0.0], (0.5**step for step in itertools.count())

    def slow_perplexity(*arguments):
        now[0] += 100
        return next(falling)

    monkeypatch.setattr(plateau, "MOST_PASSES", 8)
    monkeypatch.setattr(plateau, "perplexity", slow_perplexity)
    for module in (plateau, methods):
        monkeypatch.setattr(module, "perf_counter", lambda: now[0])
    model = methods.fit_lda(corpus, 3, 0)
    assert (model.passes, model.capped, model.seconds, now[0]) == (8, True, 0, 700)


@pytest.mark.parametrize(
    ("documents", "workers", "size"),
    [(3, 1, 1), (82, 1, 7), (925, 1, 93), (925, 2, 47), (20_000, 1, 2000), (20_001, 1, 1819), (160_000, 2, 2000)],
)
def test_chunks_shrink_for_small_corpora_only(documents, workers, size):
    assert lda_schedule(documents, workers=workers)["chunksize"] == size


@given(st.integers(1, 3000) | st.integers(1, 10**8), st.integers(1, 8))
def test_any_corpus_gets_enough_updates_and_no_short_chunk(documents, workers):
    size = lda_schedule(documents, workers=workers)["chunksize"]
    assert 1 <= size <= 2000
    assert size <= math.ceil(documents / (10 * workers))
    assert (documents % size or size) >= size / 2


@pytest.mark.parametrize("passes", [2, None])
def test_gensim_follows_the_schedule(corpus, monkeypatch, passes):
    updates, step = [], LdaModel.do_mstep

    def recorded(model, rate, chunk, *rest):
        updates.append((chunk.numdocs, rate))
        step(model, rate, chunk, *rest)

    monkeypatch.setattr(LdaModel, "do_mstep", recorded)
    model = methods.fit_lda(corpus, 3, 0, passes=passes)
    sizes, rates = zip(*updates, strict=True)
    assert sizes == (9,) * 10 * model.passes
    assert rates[:2] == pytest.approx([10**-0.7, 11**-0.7])


def test_multicore_shares_an_update_among_its_workers(corpus, monkeypatch):
    seen = []
    monkeypatch.setattr(LdaMulticore, "update", lambda model, _: seen.append((model.chunksize, model.offset)))
    methods.fit_lda_multicore(corpus, 3, 0, 3, passes=1)
    assert seen == [(3, 10)]


@pytest.mark.parametrize("name", methods.METHODS)
def test_every_method_warms_up_on_the_whole_problem(corpus, monkeypatch, name):
    if name == "tomotopy":
        pytest.importorskip("tomotopy")
    method = Mock(wraps=methods.METHODS[name])
    monkeypatch.setitem(methods.METHODS, name, method)
    methods.warm_up(name, corpus, 3)
    assert [call.args for call in method.call_args_list] == [(corpus, 3, 0, 1)]
