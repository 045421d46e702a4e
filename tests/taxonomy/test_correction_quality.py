"""What corrections teach on labelled texts, by the benchmark's measures."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    return import_module("benchmarks.corrections")


@pytest.fixture
def read(benchmark, corpora):
    return lambda name: benchmark.read_case(benchmark.Labelled(next(corpora.glob(f"{name}.*"))), False)


@pytest.mark.parametrize("name", ["banking77", "ag_news_test"])
def test_random_rows_teach_as_much_as_they_do_the_rivals(benchmark, read, name):
    case = read(name)
    features = benchmark.gather_features(case)
    samples = [case.draw(200, seed) for seed in range(3)]
    ours = np.mean([benchmark.by_correcting(case, coded) for coded in samples])
    assert ours >= np.mean([benchmark.by_regression(case, features, coded) for coded in samples]) - 0.01
    assert ours >= np.mean([benchmark.by_examples(case, coded) for coded in samples]) - 0.01


def test_200_doubtful_rows_teach_as_much_as_300_random_ones(benchmark, read):
    case = read("banking77")
    samples = case.unguided.find_doubtful(200), case.draw(300, 0)
    by_doubt, at_random = (case.score(benchmark.answer_after(case, rows), np.concatenate(samples)) for rows in samples)
    assert by_doubt >= at_random


@pytest.mark.parametrize("name", ["banking77", "ag_news_test"])
def test_few_misfiled_texts_seem_sure(benchmark, read, name):
    case = read(name)
    is_misfiled = benchmark.find_majorities(case) != case.truth
    assert (case.unguided.find_probabilities().max(1)[is_misfiled] > 0.95).mean() < 0.2


def test_doubtful_rows_are_misfiled_more_often_than_others(benchmark, read):
    case = read("bbc_news")
    is_misfiled = benchmark.find_majorities(case) != case.truth
    assert is_misfiled[case.unguided.find_doubtful(200)].mean() > 5 * is_misfiled.mean()
