"""Stream the elements of an XML file that may be larger than memory."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits


def xml_elements(
    name: str, chunks: Iterable[str] | Iterable[bytes], wanted: Collection[str]
) -> Iterator[tuple[int, Element]]:
    """The outermost elements of the wanted names, each with its line. Names lose their namespaces."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    finished: list[tuple[int, Element]] = []
    builder = TreeBuilder()
    depth = line = offset = 0
    top: int | None = None

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal builder, depth, line, top
        tag, depth = tag.rpartition(" ")[2], depth + 1
        if depth > limits.JSON_DEPTH:
            raise limits.too_deep(f"{name}, line {parser.CurrentLineNumber}")
        if top is None and tag in wanted:
            builder, line, top = TreeBuilder(), parser.CurrentLineNumber, depth
        if top is not None:
            builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth, offset, top
        if top is not None:
            element = builder.end(tag.rpartition(" ")[2])
            if depth == top:
                finished.append((line, element))
                top = None
        if top is None:
            offset = fed
        depth -= 1

    def refuse_entity(*declaration: Any) -> None:
        raise PureTopicsError(f"{name} declares XML entities, which can expand without limit. Export it again.")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse_entity
    parser.CharacterDataHandler = lambda text: None if top is None else builder.data(text)
    fed = 0
    for chunk in chain(chunks, [None]):
        fed += len(chunk or "")
        if fed - offset > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(f"{name}, line {parser.CurrentLineNumber}")
        try:
            parser.Parse(chunk or "", chunk is None)
        except PureTopicsError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise PureTopicsError(f"{name} is damaged or cut short ({error}). Export it again.") from error
        yield from finished
        finished.clear()
