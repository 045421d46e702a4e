"""The records that readers are given and hand on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    import scipy.sparse

FORMATS = (
    *("lines", "document", "csv", "tsv", "jsonl", "json", "excel", "parquet", "uci", "mm", "ldac", "counts"),
    *("mbox", "eml", "ris", "bibtex", "wos", "pubmed", "whatsapp", "docx", "pdf", "spss", "stata"),
    *("subtitles", "transcript"),
)


@dataclass(frozen=True)
class Batch:
    """Consecutive documents. Exactly one of `texts`, `tokens` and `counts` is set."""

    ids: list[str]
    texts: list[str] | None = None
    tokens: list[list[str]] | None = None
    #: Documents × words; finite and non-negative, but not always whole.
    counts: scipy.sparse.csr_matrix | None = None
    #: The names of the columns of `counts`, if they are known.
    words: Sequence[str] | None = None
    #: The other columns as typed, one value a document, "" where it is absent.
    metadata: dict[str, list[str]] = field(default_factory=dict)
    #: The columns that were found to hold the text, if the input is a table and none were asked for.
    detected_columns: tuple[str, ...] = ()
    #: (documents, width) in float32: unit vectors, and zeros for a document that has none.
    vectors: np.ndarray | None = None
    #: The columns of `metadata` that the text was taken from, if they were kept.
    text_columns: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)

    def rows(self, chosen: np.ndarray) -> Batch:
        """The documents that a mask picks."""
        return self.take(chosen.nonzero()[0])

    def take(self, rows: np.ndarray) -> Batch:
        """The documents in these rows, which may repeat."""
        places = rows.tolist()

        def some(values: Any) -> Any:
            return None if values is None else [values[place] for place in places]

        return replace(
            self,
            ids=some(self.ids),
            texts=some(self.texts),
            tokens=some(self.tokens),
            counts=None if self.counts is None else self.counts[rows],
            vectors=None if self.vectors is None else self.vectors[rows],
            metadata={name: some(values) for name, values in self.metadata.items()},
        )

    def as_texts(self) -> list[str] | None:
        """Tokens are joined by spaces. Counts have no text."""
        return self.texts if self.tokens is None else [" ".join(tokens) for tokens in self.tokens]


@dataclass(frozen=True)
class ReadOptions:
    """How to read an input. Whatever is left unset is found from the input itself."""

    text_columns: tuple[str, ...] = ()
    id_column: str | None = None
    #: One of `FORMATS`.
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    #: The file of words, one a line, that names the columns of a bag-of-words file.
    vocabulary: str | None = None
    sheet: str | None = None
    #: The 1-based line or row that holds the column names; 0 if there is none.
    header_row: int | None = None
    #: Text columns to use if the input has them all, such as those a model was fitted on.
    preferred_text_columns: tuple[str, ...] = ()
    #: The same for the columns that were detected when a model was fitted. None if the model is older than that
    #: record: it was fitted on the one evident column, so that is read again, and no title is joined to it.
    detected_columns: tuple[str, ...] | None = ()
    #: The id column to use if the input has it.
    preferred_id_column: str | None = None
    #: The encoding to try before any is guessed, for a file that is not Unicode.
    preferred_encoding: str | None = None
    #: Whether a table's text columns stay among its other columns too.
    keep_text_columns: bool = False
    #: The documents' vectors (an array, a .npy file or a column), or what makes them from the text.
    embeddings: Any = None
    encoder: Any = None
    #: Whose words are read in a conversation; and whose were when a model was fitted.
    speakers: tuple[str, ...] = ()
    preferred_speakers: tuple[str, ...] = ()
    #: False for a model from before format 3, which finds no conversation in what it read in another way.
    reads_conversations: bool = True
