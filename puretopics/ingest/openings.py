"""How documents begin, for quoting them."""

from collections.abc import Iterable

from puretopics.ingest.records import Batch

MORE = "\N{NO-BREAK SPACE}…"


def openings(batch: Batch, characters: int) -> Iterable[str]:
    """About so many characters of each document. Counts have no beginning, and give ""."""
    if batch.texts is not None:
        return (opening_of(text, characters) for text in batch.texts)
    if batch.tokens is not None:
        return (opening_of(" ".join(tokens[:characters]), characters) for tokens in batch.tokens)
    return [""] * len(batch)


def opening_of(text: str, characters: int) -> str:
    """On one line, and cut between words where the script has spaces."""
    text = text.strip()
    head = " ".join(text[: 4 * characters].split())
    if len(head) <= characters:
        return head + MORE if len(text) > 4 * characters else head
    space = head.rfind(" ", characters - 30, characters + 1)
    return head[: space if space > 0 else characters] + MORE
