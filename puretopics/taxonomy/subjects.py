"""Describe the topics that an update added."""

from typing import Any

import numpy as np

from puretopics.ingest.openings import openings
from puretopics.ingest.text_sample import TextSample
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import top_words

COLUMNS = ("name", "size", "share", "words", "examples")
_WORDS, _EXAMPLES, _CHARACTERS = 10, 3, 160


def new_subjects(before: Fitted, after: Fitted, texts: TextSample) -> list[dict[str, Any]]:
    """A row for each topic that only `after` has, with the openings of its clearest documents."""
    rows, batch, words = range(len(before), len(after)), texts.batch(), top_words(after, _WORDS)
    if not rows:
        return []
    quotes, chances, topics = list(openings(batch, _CHARACTERS)), np.zeros(0), np.zeros(0)
    if quotes:
        answers = inference.answer(after, after.vocabulary.encode(batch))
        chances, topics = answers.probabilities.max(1), answers.rows
    clearest = np.argsort(-chances, kind="stable")
    subjects = []
    for row in rows:
        size, examples = float(after.sums.documents[row]), clearest[topics[clearest] == row][:_EXAMPLES]
        share = size / (after.documents - before.documents)
        values = after.topics[row].name, round(size), share, words[row], [quotes[at] for at in examples]
        subjects.append(dict(zip(COLUMNS, values, strict=True)))
    return subjects
