"""What the user knows before a fit: topics with keywords, and rows that are already coded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import column_values, match_column
from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary
from puretopics.model.corrections import BLANK, hash_texts
from puretopics.notices import listed, quoted
from puretopics.pipeline.known import Known
from puretopics.taxonomy.edits import check_name
from puretopics.taxonomy.examples import share_out, split_cells
from puretopics.taxonomy.keywords import count_keywords, warn_of_keywords


def find_examples(batch: Batch, column: str) -> np.ndarray:
    """(documents,): whether each has a code in this column."""
    return np.array([bool(cell.strip()) for cell in column_values(batch, column)], bool)


@dataclass(eq=False)
class Knowledge:
    keywords: dict[str, list[str]]
    examples_column: str | None = None
    #: The hashes of the coded documents, which cannot test the model.
    teachers: set[int] = field(default_factory=set)
    _examples: list[tuple[list[str], Batch]] = field(default_factory=list)
    _columns: dict[str, None] = field(default_factory=dict)

    @classmethod
    def of(cls, known_topics: Any, examples_column: str | None) -> "Knowledge":
        """From what the user gave, which is checked."""
        if known_topics is not None and not isinstance(known_topics, Mapping):
            raise PureTopicsError(
                'known_topics must map names to keywords, as in {"Refunds": ["refund", "money back"]}.'
            )
        keywords: dict[str, list[str]] = {}
        for name, words in (known_topics or {}).items():
            is_list = isinstance(words, Iterable) and not isinstance(words, str)
            words = list(words) if is_list else [words]
            is_described = words or examples_column
            if not is_described or not all(isinstance(word, str) for word in words):
                raise PureTopicsError(f"The known topic {quoted(str(name))} needs a list of keywords, not {words!r}.")
            if check_name(name).casefold() in map(str.casefold, keywords):
                raise PureTopicsError(f"Two known topics are named {quoted(name)}. Give their keywords together.")
            keywords[check_name(name)] = words
        return cls(keywords, examples_column)

    def list_keywords(self) -> list[str]:
        return [keyword for keywords in self.keywords.values() for keyword in keywords]

    def note_teachers(self, batch: Batch) -> None:
        is_coded = find_examples(batch, self.examples_column or "")
        self.teachers.update(set(hash_texts(batch.rows(is_coded)).tolist()) - {BLANK})

    def collect(self, batch: Batch) -> Batch:
        """Keep the batch's coded rows, and hand it on."""
        if self.examples_column is not None:
            self._columns |= dict.fromkeys(batch.metadata)
            cells = [cell.strip() for cell in column_values(batch, self.examples_column)]
            if any(cells):
                self._examples.append((list(filter(None, cells)), batch.rows(np.array(cells, object) != "")))
        return batch

    def encode(self, vocabulary: Vocabulary) -> tuple[list[Known], list[str]]:
        """The topics in the order given, and then as they first occur; and warnings of keywords that do not."""
        self._check_examples()
        split = split_cells([cell for cells, _ in self._examples for cell in cells], self.keywords)
        by_row = [[f"code {code}" if code.isdigit() else code for code in own] for own in split]
        codes = [code for own in by_row for code in own]
        names = {name.casefold(): name for name in reversed([*self.keywords, *codes])}
        none = csr_matrix((0, len(vocabulary)), dtype=np.float32)
        examples = vstack([none, *(vocabulary.encode(batch) for _, batch in self._examples)], "csr")
        places = {key: place for place, key in enumerate(dict.fromkeys(map(str.casefold, (*self.keywords, *codes))))}
        allowed = np.zeros((len(by_row), len(places)), bool)
        for row, own in enumerate(by_row):
            allowed[row, [places[code.casefold()] for code in own]] = True
        is_example = share_out(examples, allowed)
        counts = count_keywords(self.list_keywords(), vocabulary)
        known = []
        warnings = []
        for key, place in places.items():
            words = self.keywords.get(names[key], [])
            warnings += warn_of_keywords(names[key], {word: counts[word] for word in words}, vocabulary)
            keywords = vstack([none, *(counts[word] for word in words)], "csr")
            known.append(Known(names[key], keywords, examples[np.flatnonzero(is_example[:, place])]))
        return known, warnings

    def _check_examples(self) -> None:
        if self.examples_column is None or self._examples:
            return
        if match_column(self.examples_column, self._columns) is None:
            raise PureTopicsError(
                f"There is no column {quoted(self.examples_column)} of examples. Besides text and id, the input "
                f"has: {listed(self._columns) or 'none'}."
            )
        raise PureTopicsError(
            f"The column {quoted(self.examples_column)} is empty. Write a topic's name in it for a few rows of each."
        )
