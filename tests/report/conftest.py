from types import SimpleNamespace

import numpy as np
import pytest

from puretopics import PureTopicModel
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.report import make_report

#: Each planted topic's words are one of these stems and a number.
STEMS = ("Café", "שלום", "東京", "<img/src=x/onerror=window.ran=1>")


@pytest.fixture(scope="session")
def stems():
    return STEMS


@pytest.fixture(scope="session")
def tokens():
    """240 documents; document i is about STEMS[i % 4]."""
    rng = np.random.default_rng(0)
    chances = 1 / np.arange(3, 63)
    draws = rng.choice(60, (240, 14), p=chances / chances.sum())
    return [[f"{STEMS[at % 4]}{word}" for word in row] for at, row in enumerate(draws)]


@pytest.fixture(scope="session")
def estimator(tokens):
    return PureTopicModel(4, n_jobs=1).fit(tokens)


@pytest.fixture(scope="session")
def model(estimator):
    return estimator._model


@pytest.fixture(scope="session")
def topic_of(estimator, tokens):
    """The model's number for each stem."""
    topics = estimator.predict(tokens[:4]).tolist()
    assert sorted(topics) == [0, 1, 2, 3]
    return topics


@pytest.fixture(scope="session")
def strands():
    """480 documents in 3 topics of 4 strands each, and a model of the topics. A document ends in its strand's words."""
    rng = np.random.default_rng(0)
    labels = rng.permutation(480) % 12
    tokens = [
        [f"topic{label % 3}x{word}" for word in rng.choice(25, 12)]
        + [f"{'abcdefghijkl'[label]}z{word}" for word in rng.choice(5, 4)]
        for label in labels
    ]
    return SimpleNamespace(tokens=tokens, labels=labels, model=PureTopicModel(3, n_jobs=1).fit(tokens)._model)


@pytest.fixture(scope="session")
def batch():
    def make(tokens, ids=None, **columns):
        return Batch(ids or [str(at) for at in range(len(tokens))], tokens=tokens, metadata=columns)

    return make


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. Any error in the page, and any request beyond the page itself, fails the test."""
    path, pages, trouble = tmp_path / "report.html", [], []

    def open_report(model, batch, by=None, *, at="", documents=5, title=None, **options):
        pieces = make_report(Documents.of(model, [batch]), by=by, quoted=documents, title=title)
        path.write_text("".join(pieces), "utf-8")
        page = browser.new_page(**options)
        pages.append(page)
        page.set_default_timeout(10_000)
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("console", lambda message: trouble.append(message.text))
        page.on(
            "request", lambda request: request.url.partition("#")[0] == path.as_uri() or trouble.append(request.url)
        )
        page.goto(path.as_uri() + at)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert trouble == []
