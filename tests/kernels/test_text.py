import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from puretopics import PureTopicModel
from puretopics.ingest.text import strings
from puretopics.kernels import text
from puretopics.shards import spooled

#: They agree in their first 8, 16 or 24 bytes, and may differ only in length.
PIECES = st.builds(
    lambda same, rest: b"a" * same + bytes(rest),
    st.sampled_from([0, 7, 8, 15, 16, 23, 24, 40]),
    st.lists(st.sampled_from(b"\0a\xff"), max_size=3),
)


def assert_same(compiled, plain):
    for ours, theirs in zip(compiled, plain, strict=True):
        np.testing.assert_array_equal(ours, theirs, strict=True)


@given(st.binary())
@example(b" a".join(bytes([byte]) for byte in range(256)))
@example(b"a b c")
def test_chunk_edges(data):
    data = np.frombuffer(data + b" ", np.uint8)
    assert_same(text.chunk_edges(data), strings.chunk_edges(data))


@given(st.lists(PIECES, max_size=60))
@example([b"%05d" % (number % 3001) * (number % 7) for number in range(30_000)])
@example([b"%d" % (number % 140_000) for number in range(150_000)])
def test_number_spans(pieces):
    joined = strings.Strings.of_bytes(pieces)
    spans = joined.data, joined.offsets[:-1], joined.offsets[1:]
    assert_same(text.number_spans(*spans), strings.number_spans(*spans))


@given(st.lists(PIECES, min_size=1), st.lists(st.integers(0, 99)), st.sampled_from([np.uint8, np.int32]))
def test_gather(pieces, chosen, dtype):
    joined = strings.Strings.of_bytes(pieces)
    arguments = joined.data.astype(dtype), joined.offsets, np.array(chosen, np.int64) % len(pieces)
    assert_same(text.gather(*arguments), strings.gather(*arguments))


@pytest.mark.parametrize(("size", "disabled", "compiled"), [(10**6, "0", False), (9000, "0", True), (9000, "1", False)])
def test_only_a_large_text_is_compiled_for_and_the_model_is_the_same(
    tickets, ticket_model, monkeypatch, size, disabled, compiled
):
    calls, edges = [], text.chunk_edges
    monkeypatch.setattr(text, "chunk_edges", lambda data: calls.append(data) or edges(data))
    monkeypatch.setattr(spooled, "LARGE_TEXT", size)
    monkeypatch.setenv("NUMBA_DISABLE_JIT", disabled)
    model = PureTopicModel(3, n_jobs=2).fit(tickets)
    assert bool(calls) == compiled
    np.testing.assert_array_equal(model.topic_word_, ticket_model.topic_word_)
