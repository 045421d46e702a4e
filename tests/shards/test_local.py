import tempfile
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import PureTopicModel, PureTopicsError, simulate
from puretopics.shards import local
from puretopics.shards.state import keep
from puretopics.snapshots.corpus_stats import CorpusStats
from puretopics.storage.store import Store


@given(st.lists(st.tuples(st.integers(0, 3), st.none() | st.integers(0, 40)), max_size=25), st.integers(0, 400))
def test_a_store_is_a_mapping_whatever_its_budget(actions, budget):
    store, plain = Store(budget), {}
    for number, (key, size) in enumerate(actions):
        if size is None:
            store.discard(key)
            plain.pop(key, None)
        else:
            store[key] = plain[key] = np.arange(2.0 * size).reshape(size, 2) + number
        for name, array in plain.items():
            np.testing.assert_array_equal(store[name], array)
    store.close()


@given(st.lists(st.integers(0, 2_000_000), min_size=1, max_size=30))
def test_spans_cover_every_document_once(lengths):
    spans = local._spans(np.arange(len(lengths) + 1), np.cumsum([0, *lengths]))
    assert [at for first, end in spans for at in range(first, end)] == list(range(len(lengths)))


@pytest.fixture
def spill_files(monkeypatch):
    """With no memory budget at all; the temporary files that get opened."""
    files, real = [], tempfile.TemporaryFile
    monkeypatch.setattr(local, "TERMS_BUDGET", 0)
    monkeypatch.setattr(local, "SHARDS_BUDGET", 0)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: files.append(real(**options)) or files[-1])
    return files


def test_a_corpus_on_disk_gives_the_same_model_and_leaves_nothing(tickets, ticket_model, spill_files):
    np.testing.assert_array_equal(PureTopicModel(3).fit(tickets).topic_word_, ticket_model.topic_word_)
    assert len(spill_files) == 2 and all(file.closed for file in spill_files)


def test_shards_are_cleaned_up_after_a_failure(tickets, spill_files):
    with pytest.raises(PureTopicsError, match="more topics than"):
        PureTopicModel(500).fit(tickets)
    assert spill_files and all(file.closed for file in spill_files)


def test_a_full_disk_names_the_remedy(tickets, spill_files, monkeypatch):
    def full(**options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with pytest.raises(PureTopicsError, match="No space left.*TMPDIR"):
        PureTopicModel(3).fit(tickets)


def test_a_sample_holds_the_same_documents_in_any_order(sharded):
    counts = simulate(3, 200, 4000).counts
    first, second = (CorpusStats.of(sharded(rows)[0].sample(0.25), 1) for rows in (counts, counts[::-1]))
    assert 900 < first.documents < 1100
    np.testing.assert_array_equal(first.term_frequency, second.term_frequency)


class Scaled(NamedTuple):
    lengths: np.ndarray


def test_a_state_stays_as_it_is_for_as_long_as_it_is_claimed(sharded):
    corpus, _ = sharded(np.ones((5, 2)))
    claims = [keep(corpus, lambda shard, by: (Scaled(shard.lengths * by),), by)[0] for by in (1, 2, 3)]
    assert [corpus.sum(lambda shard, kept: (kept.of(shard).lengths.sum(),), kept)[0] for kept in claims] == [10, 20, 30]
    del claims[:2]
    keep(corpus, lambda shard: (Scaled(shard.lengths),))
    assert len(corpus._shards[0]._states) == 2
