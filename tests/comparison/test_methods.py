import itertools
import multiprocessing

import numpy as np
import pytest
from gensim.models import LdaModel

from puretopics.comparison import methods, metrics, plateau


@pytest.mark.parametrize("name", methods.METHODS)
def test_every_method_finds_plain_classes(corpus, name):
    if name == "tomotopy":
        pytest.importorskip("tomotopy")
    before = set(multiprocessing.active_children())
    model = methods.METHODS[name](corpus, 3, 1, 1)
    topics = model.label(corpus.counts)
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


def test_lda_gets_no_short_last_chunk(corpus, monkeypatch):
    sizes, step = [], LdaModel.do_estep
    monkeypatch.setattr(methods, "CHUNK", 88)
    monkeypatch.setattr(LdaModel, "do_estep", lambda *given: sizes.append(len(given[1])) or step(*given))
    methods.fit_lda(corpus, 3, 0, passes=1)
    assert sizes == [45, 45]
