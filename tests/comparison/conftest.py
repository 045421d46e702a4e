import numpy as np
import pytest

from puretopics.comparison.corpus import prepare
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions


@pytest.fixture(scope="session")
def planted():
    """Token lists and their classes, sorted by class. Each class has 15 words of its own and shares 5."""
    random = np.random.default_rng(0)
    labels = np.repeat(["red", "green", "blue"], 30).tolist()
    words = {label: [f"{label}{n}" for n in range(15)] + [f"any{n}" for n in range(5)] for label in labels}
    return [random.choice(words[label], 30).tolist() for label in labels], labels


@pytest.fixture(scope="session")
def prepared():
    def build(tokens, labels=None):
        batch = Batch([str(number) for number in range(len(tokens))], tokens=tokens)
        return prepare([batch], TextOptions(min_df=1), labels)

    return build


@pytest.fixture(scope="session")
def corpus(planted, prepared):
    return prepared(*planted)
