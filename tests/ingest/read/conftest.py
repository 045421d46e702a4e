from types import SimpleNamespace

import pytest
import scipy.sparse

from puretopics.ingest.read import read_files, read_objects
from puretopics.ingest.records import ReadOptions


def _gather(batches, notices):
    batches = list(batches)
    counts = [batch.counts for batch in batches if batch.counts is not None]
    names = dict.fromkeys(name for batch in batches for name in batch.metadata)
    return SimpleNamespace(
        sizes=[len(batch) for batch in batches],
        ids=[identifier for batch in batches for identifier in batch.ids],
        texts=[text for batch in batches for text in batch.texts or []],
        tokens=[tokens for batch in batches for tokens in batch.tokens or []],
        counts=scipy.sparse.vstack(counts).toarray().tolist() if counts else None,
        words=batches[0].words if batches else None,
        metadata={n: [v for batch in batches for v in batch.metadata.get(n, [""] * len(batch))] for n in names},
        notices="\n".join(notices),
    )


@pytest.fixture(scope="session")
def read():
    """Read files, and join their batches."""

    def read(*paths, **options):
        notices = []
        return _gather(read_files(paths, ReadOptions(**options), notices.append), notices)

    return read


@pytest.fixture(scope="session")
def read_object():
    def read_object(data, vocabulary=None, **options):
        notices = []
        return _gather(read_objects(data, ReadOptions(**options), vocabulary, notices.append), notices)

    return read_object


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Save text or bytes under a name, in a folder that all tests share."""
    folder = tmp_path_factory.mktemp("saved")

    def saved(name, content):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved
