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
    collector = _Collector(name, wanted)
    parser = collector.parser
    for chunk in chain(chunks, [None]):
        collector.unfinished_size += len(chunk or "")
        if collector.unfinished_size > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(collector.where)
        try:
            parser.Parse(chunk or "", chunk is None)
        except PureTopicsError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise PureTopicsError(f"{name} is damaged or cut short ({error}). Export it again.") from error
        yield from collector.finished
        collector.finished.clear()


class _Collector:
    """A parser, and the wanted elements that it has met."""

    def __init__(self, name: str, wanted: Collection[str]) -> None:
        self.finished: list[tuple[int, Element]] = []
        #: How much the parser was given since an element ended outside the wanted ones.
        self.unfinished_size = 0
        self._name = name
        self._wanted = wanted
        self._depth = 0
        #: The wanted element that is open: its builder, line and depth.
        self._builder: TreeBuilder | None = None
        self._line = 0
        self._top = 0
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._add_text
        self.parser.EntityDeclHandler = self._refuse_entity

    @property
    def where(self) -> str:
        return f"{self._name}, line {self.parser.CurrentLineNumber}"

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        self._depth += 1
        if self._depth > limits.JSON_DEPTH:
            raise limits.too_deep(self.where)
        if self._builder is None and tag in self._wanted:
            self._builder = TreeBuilder()
            self._line = self.parser.CurrentLineNumber
            self._top = self._depth
        if self._builder is not None:
            self._builder.start(tag, attributes)

    def _end(self, tag: str) -> None:
        if self._builder is not None:
            element = self._builder.end(tag.rpartition(" ")[2])
            if self._depth == self._top:
                self.finished.append((self._line, element))
                self._builder = None
        if self._builder is None:
            self.unfinished_size = 0
        self._depth -= 1

    def _add_text(self, text: str) -> None:
        if self._builder is not None:
            self._builder.data(text)

    def _refuse_entity(self, *declaration: Any) -> None:
        raise PureTopicsError(f"{self._name} declares XML entities, which can expand without limit. Export it again.")
