import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.ingest.passages import find_passages, word_count
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit


@given(
    st.lists(st.sampled_from(["word " * 30, "語" * 70, ". ", "。", "\n", "\n\n", " ", "x"]), max_size=40).map("".join)
)
def test_no_text_is_lost_or_repeated(text):
    pieces = [text[start:end] for start, end in find_passages(text)]
    assert pieces
    assert "".join("".join(pieces).split()) == "".join(text.split())


@pytest.mark.parametrize("sentence", ["Mr. Lee spoke of the\nnavy today. ", "今天我们讨论海军。", "आज हम बात करेंगे। "])
def test_cuts_fall_between_sentences(sentence):
    text = sentence * 200
    pieces = [text[start:end] for start, end in find_passages(text)]
    assert not any((piece + " ").replace(sentence.strip(), "").strip() for piece in pieces)
    assert max(map(word_count, pieces)) < 160


def test_tokens_and_empty_documents():
    batch = Batch(["a", "b"], tokens=[[], ["w"] * 240], metadata={"year": ["1", "2"]})
    units = Unit.PASSAGE.locate(batch)
    assert (units.parents.tolist(), units.spans[:, 1].tolist()) == ([0, 1, 1], [0, 120, 240])
    assert units.extract(batch).metadata == {"year": ["1", "2", "2"]}
