import pytest

from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions, choose_vocabulary, count_terms


@pytest.fixture(scope="session")
def batch():
    """Make a batch of strings, of token lists or of a sparse matrix."""

    def make(documents, words=None):
        if not isinstance(documents, list):
            return Batch(ids=[f"d{row}" for row in range(documents.shape[0])], counts=documents, words=words)
        form = "tokens" if documents and isinstance(documents[0], list) else "texts"
        return Batch(ids=[f"d{row}" for row in range(len(documents))], **{form: documents})

    return make


@pytest.fixture(scope="session")
def learn(batch):
    """Choose the vocabulary of some documents."""

    def choose(documents, words=None, base=None, **keywords):
        options = base.options if base else TextOptions(**keywords)
        return choose_vocabulary(count_terms(batch(documents, words), options).frequencies(), options, base)

    return choose
