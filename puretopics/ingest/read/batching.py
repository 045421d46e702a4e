"""Cut a stream of documents into batches, at places that depend on the documents alone."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.records import Batch
from puretopics.notices import quoted

BATCH_CHARACTERS = 4_000_000
BATCH_NONZEROS = 500_000
BATCH_DOCUMENTS = 20_000

#: An id, a text or its tokens, and the other columns.
Document = tuple[str, str | list[str], dict[str, str]]


class WholeRecord(dict[str, str]):
    """The other columns of a document, with those that its text was taken from still among them."""

    def __init__(self, columns: dict[str, str], text_columns: tuple[str, ...]) -> None:
        super().__init__(columns)
        self.text_columns = text_columns


def batch_documents(documents: Iterable[Document]) -> Iterator[Batch]:
    """Batches of texts or of tokens, whichever the first document that is not empty has."""
    held: list[Document] = []
    characters = 0
    kind: type | None = None
    for document in documents:
        content = document[1]
        if content and type(content) is not kind:
            if kind is not None:
                raise PureTopicsError(
                    f"Document {quoted(document[0])} mixes texts with lists of tokens. "
                    "Give every document in the same form."
                )
            kind = type(content)
        size = len(content) if kind is str else sum(map(len, content)) + len(content)
        if size > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"Document {quoted(document[0])}")
        held.append(document)
        characters += size
        if characters >= BATCH_CHARACTERS or len(held) == BATCH_DOCUMENTS:
            yield _as_batch(held, kind)
            held = []
            characters = 0
    if held:
        yield _as_batch(held, kind)


def _as_batch(documents: list[Document], kind: type | None) -> Batch:
    ids, contents, others = zip(*documents, strict=True)
    names = dict.fromkeys(name for columns in others for name in columns)
    if len(names) > limits.TABLE_COLUMNS or len(names) * len(ids) > limits.BATCH_CELLS:
        raise PureTopicsError(
            f"The documents from {quoted(ids[0])} on have {len(names):,} different columns, "
            "too many to keep as metadata. Remove the ones you do not need."
        )
    metadata = {name: [columns.get(name, "") for columns in others] for name in names}
    sources = (name for columns in others if isinstance(columns, WholeRecord) for name in columns.text_columns)
    text_columns = tuple(name for name in dict.fromkeys(sources) if name in names)
    batch = Batch(list(ids), metadata=metadata, text_columns=text_columns)
    # Empty documents take the form of the others.
    if kind is list or (kind is None and list in map(type, contents)):
        return replace(batch, tokens=[tokens or [] for tokens in contents])
    return replace(batch, texts=[text or "" for text in contents])


def batch_counts(pieces: Iterable[Batch]) -> Iterator[Batch]:
    """Join and cut pieces of counts, whatever their sizes. Pieces with other columns stay apart."""
    rest: Batch | None = None
    for piece in pieces:
        if rest and (rest.words != piece.words or rest.metadata.keys() != piece.metadata.keys()):
            yield rest
        elif rest:
            piece = _join_counts(rest, piece)
        start = 0
        while (stop := _end_of_full_batch(piece, start)) <= len(piece):
            yield _slice_counts(piece, start, stop)
            start = stop
        rest = _slice_counts(piece, start, len(piece))
    if rest:
        yield rest


def _end_of_full_batch(piece: Batch, start: int) -> int:
    """Past the last row, if the rows from `start` do not fill a batch."""
    assert piece.counts is not None
    offsets = piece.counts.indptr
    return min(int(offsets.searchsorted(int(offsets[start]) + BATCH_NONZEROS)), start + BATCH_DOCUMENTS)


def _join_counts(first: Batch, second: Batch) -> Batch:
    import scipy.sparse

    counts = scipy.sparse.vstack([first.counts, second.counts], format="csr")
    metadata = {name: first.metadata[name] + values for name, values in second.metadata.items()}
    return replace(second, ids=first.ids + second.ids, counts=counts, metadata=metadata)


def _slice_counts(piece: Batch, start: int, stop: int) -> Batch:
    assert piece.counts is not None
    metadata = {name: values[start:stop] for name, values in piece.metadata.items()}
    return replace(piece, ids=piece.ids[start:stop], counts=piece.counts[start:stop], metadata=metadata)
