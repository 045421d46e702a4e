"""A vocabulary saved in model format 1 counts text as it did then. The release of that format wrote the fixture."""

import json
from pathlib import Path

import pytest

from puretopics.ingest.text import Vocabulary

PINNED = json.loads((Path(__file__).parent / "fixtures" / "rules-1.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", PINNED["cases"])
def test_counting_is_unchanged_also_after_an_update_and_a_save(learn, batch, case):
    def words(vocabulary, texts):
        return ["|".join(row) for row in vocabulary.sequences(batch(texts))]

    vocabulary = Vocabulary.from_json(case["vocabulary"])
    assert words(vocabulary, PINNED["texts"] + PINNED["new_texts"]) == case["words"]
    saved = json.loads(json.dumps(learn(PINNED["new_texts"] * 2, base=vocabulary).to_json()))
    assert saved["version"] == 1
    assert words(Vocabulary.from_json(saved), PINNED["new_texts"]) == case["words_after_update"]


def test_a_vocabulary_without_a_version_has_the_first_rules():
    saved = PINNED["cases"][0]["vocabulary"]
    assert Vocabulary.from_json({key: saved[key] for key in saved if key != "version"}).to_json() == saved
