"""Word documents (.docx). Their XML is streamed, which python-docx cannot do; it also leaves out text boxes."""

import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from puretopics.ingest.read.streams import open_bytes, open_member
from puretopics.ingest.read.xml_records import xml_elements

#: Page headers, footers and comments are not the document's text.
_NOTES = ("word/footnotes.xml", "word/endnotes.xml")
_CHARACTERS = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-", "p": "\n"}
#: Settings, tracked removals, readings above the line, and the second copy of each text box.
_HIDDEN = ("pPr", "del", "moveFrom", "rt", "Fallback")


def docx_paragraphs(name: str, archive: zipfile.ZipFile, main: str) -> Iterator[str]:
    """Those of the body, its tables and text boxes, and then of the notes."""
    for part in (main, *_NOTES):
        if part in archive.namelist():
            member = archive.getinfo(part)
            with open_member(name, archive, member) as file, open_bytes(name, file, member.compress_size) as data:
                for _, paragraph in xml_elements(name, data.chunks, ["p"]):
                    if text := _shown(paragraph).strip():
                        yield text


def _shown(element: Element) -> str:
    if element.tag == "t":
        return element.text or ""
    inner = "".join(_shown(child) for child in element if child.tag not in _HIDDEN)
    return _CHARACTERS.get(element.tag, "") + inner + "\n" * (element.tag == "p")
