import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.shares import estimate_shares
from puretopics.workspace.learning import learn


class SureTopics:
    """Three topics with no word in common, so that a share is the mean of a column of zeros and ones."""

    def __init__(self):
        self._random = np.random.default_rng(0)
        self._blocks = np.arange(3)
        self.model = learn(Job(self.write(np.arange(900) % 3).counts, jobs=1), TextOptions(), FitOptions(3, "exact"))
        self._blocks = np.array(list(map(int, self.model.words)))[self.model.topic_word.argmax(1)] // 10

    def write(self, labels, **columns):
        words = 10 * self._blocks[labels][:, None] + self._random.integers(10, size=(len(labels), 12))
        rows = np.repeat(np.arange(len(labels)), 12)
        counts = csr_matrix((np.ones(words.size, np.float32), (rows, words.ravel())), (len(labels), 30))
        metadata = {name: list(map(str, values)) for name, values in columns.items()}
        return Batch(list(map(str, range(len(labels)))), counts=counts, metadata=metadata)

    def shares(self, frame, by, *, model=None, batches=1, **options):
        """The frame's column `label` has each document's topic."""
        batch = self.write(frame.label.to_numpy(), **frame.drop(columns="label"))
        parts = [batch.take(rows) for rows in np.array_split(np.arange(len(batch)), batches)]
        return estimate_shares(Documents.of(model or self.model, parts, 1), by, **options)

    @staticmethod
    def draw(first, random):
        """Labels, given each document's chance of topic 0. The other two are equally likely."""
        first = np.asarray(first)
        return np.where(random.random(len(first)) < first, 0, random.integers(1, 3, len(first)))


@pytest.fixture(scope="session")
def sure():
    return SureTopics()
