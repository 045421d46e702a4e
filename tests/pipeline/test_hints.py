from dataclasses import replace

import pytest

from puretopics import PureTopicModel
from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.pipeline.hints import find_hints


@pytest.fixture(scope="module")
def model(tickets):
    return PureTopicModel(3, "robust").fit(tickets)._model


def find_hint(model, vectors):
    return next(find_hints(model, vectors, TextSample(), Batch([], [])), None)


def resize(model, documents, words):
    counts = model.sums.counts * (documents * words / model.sums.counts.sum())
    return replace(model, documents=documents, mixture=model.mixture.with_stats(replace(model.sums, counts=counts)))


def test_short_texts_and_small_corpora_are_told_of_minilm(model):
    assert 'short English texts, encoder="minilm"' in find_hint(resize(model, 50_000, 6), None)
    assert 'small English corpus, encoder="minilm"' in find_hint(resize(model, 300, 60), None)
    assert find_hint(resize(model, 50_000, 60), None) is None
    assert find_hint(model, "minilm") is None


@pytest.mark.parametrize("vectors", [None, "minilm", "wordllama"])
def test_other_languages_are_told_of_a_multilingual_model(model, vectors):
    german = replace(model, stored_vocabulary=model.stored_vocabulary | {"languages": ["de"]})
    hint = find_hint(german, vectors)
    assert "German" in hint and "paraphrase-multilingual" in hint
    assert find_hint(german, "<given>") is None
