import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from puretopics import PureTopicModel, PureTopicsError
from puretopics.model.file import VERSION

FIXTURES = Path(__file__).parent / "fixtures"


def rewritten(name, change):
    """A copy of tickets.model with one member changed."""
    with (
        zipfile.ZipFile("tickets.model") as source,
        zipfile.ZipFile("changed.model", "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for member in source.namelist():
            copy.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return "changed.model"


def with_header(**fields):
    return rewritten("model.json", lambda data: json.dumps(json.loads(data) | fields))


def as_npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=True)
    return buffer.getvalue()


def test_a_model_comes_back_whole(folder, tickets, ticket_model):
    loaded = PureTopicModel.load("tickets.model")
    np.testing.assert_array_equal(loaded.transform(tickets), ticket_model.transform(tickets))
    assert loaded.topic_words().equals(ticket_model.topic_words())
    assert loaded.coins_ == ticket_model.coins_
    loaded.save("again.model")
    assert Path("again.model").read_bytes() == Path("tickets.model").read_bytes()


@pytest.mark.parametrize("mode", ["exact", "robust"])
@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_every_released_format_opens_and_answers_as_it_did(version, mode, tickets):
    model = PureTopicModel.load(FIXTURES / f"v{version}-{mode}.model")
    expected = json.loads((FIXTURES / f"v{version}-{mode}.json").read_text())
    np.testing.assert_allclose(model.transform(expected["texts"]), expected["probabilities"], rtol=1e-5)
    np.testing.assert_allclose(model.topic_word_, expected["topic_word"], rtol=1e-6)
    assert model.top_words(5) == expected["top_words"]
    before = model.predict(tickets)
    np.testing.assert_array_equal(model.partial_fit(tickets).predict(tickets), before)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(st.floats(0, 1, exclude_max=True), st.none() | st.integers(1, 255))
def test_damage_is_refused_or_harmless(folder, ticket_model, place, flip):
    data = bytearray(Path("tickets.model").read_bytes())
    at = int(place**0.3 * (len(data) - 1))
    data[at:] = b"" if flip is None else bytes([data[at] ^ flip]) + data[at + 1 :]
    Path("damaged.model").write_bytes(data)
    try:
        loaded = PureTopicModel.load("damaged.model")
    except PureTopicsError as error:
        assert "damaged.model" in str(error)
    else:
        assert flip is not None
        np.testing.assert_array_equal(loaded.topic_word_, ticket_model.topic_word_)


@pytest.mark.parametrize("content", [b"", b"id,text\n", pickle.dumps({"topics": 3})])
def test_a_foreign_file_is_refused(folder, content):
    Path("other").write_bytes(content)
    with pytest.raises(PureTopicsError, match="not a puretopics model"):
        PureTopicModel.load("other")


def test_a_newer_file_asks_for_an_upgrade(folder):
    with pytest.raises(PureTopicsError, match="Upgrade"):
        PureTopicModel.load(with_header(version=VERSION + 1))


@pytest.mark.parametrize("fields", [{"mode": "other"}, {"coins": []}, {"coins": [1]}, {"notes": 3}, {"vocabulary": {}}])
def test_a_wrong_header_is_refused(folder, fields):
    with pytest.raises(PureTopicsError, match="damaged"):
        PureTopicModel.load(with_header(**fields))


@pytest.mark.parametrize("array", [np.array([{}, {}, {}]), np.ones(4) / 4, np.array([np.nan, 0, 1]), np.ones(3)])
def test_wrong_arrays_are_refused_and_never_unpickled(folder, array):
    with pytest.raises(PureTopicsError, match="weights"):
        PureTopicModel.load(rewritten("weights.npy", lambda data: as_npy(array)))


def test_sizes_are_refused_before_memory_is_taken(folder):
    with pytest.raises(PureTopicsError, match="over the limit"):
        PureTopicModel.load(rewritten("model.json", lambda data: data + b" " * 20_000_000))
    coins = [{"biases": [n / 3000], "weights": [1.0], "chosen": 0} for n in range(3000)]
    with pytest.raises(PureTopicsError, match="larger than the file"):
        PureTopicModel.load(with_header(coins=coins))


def test_no_bit_of_an_array_header_gives_a_traceback(folder):
    data = Path("tickets.model").read_bytes()
    first = data.index(b"\x93NUMPY")
    for bit in range(8 * 128):
        damaged = bytearray(data)
        damaged[first + bit // 8] ^= 1 << bit % 8
        Path("damaged.model").write_bytes(damaged)
        with pytest.raises(PureTopicsError, match="damaged"):
            PureTopicModel.load("damaged.model")


def test_format_2_keeps_its_edits_subtopics_vectors_and_repeats():
    model = PureTopicModel.load(FIXTURES / "v2-edited.model")
    expected = json.loads((FIXTURES / "v2-edited.json").read_text())
    texts, vectors = expected["texts"], np.array(expected["vectors"])
    np.testing.assert_allclose(model.transform(texts, embeddings=vectors), expected["probabilities"], rtol=1e-5)
    below = model.assign(texts, embeddings=vectors, level=1)
    assert below.topic.fillna("").tolist() == expected["subtopics"]
    np.testing.assert_allclose(below.probability.fillna(0), expected["chances"], rtol=1e-5)
    assert (model.topic_ids_.tolist(), model.topic_names_) == (expected["numbers"], expected["names"])
