"""Word documents (.docx). Their XML is streamed, which python-docx cannot do; it also leaves out text boxes."""

import zipfile
from collections.abc import Iterator
from itertools import chain, pairwise
from xml.etree.ElementTree import Element

from puretopics.advice import Caution
from puretopics.ingest.read.streams import open_bytes, open_member
from puretopics.ingest.read.xml_records import xml_elements
from puretopics.notices import Notify, counted

#: Page headers, footers and comments are not the document's text.
_NOTES = ("word/footnotes.xml", "word/endnotes.xml")
_STYLES = "word/styles.xml"
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
#: Settings, tracked removals, readings above the line, and the second copy of each text box.
_UNSEEN = ("pPr", "rPr", "del", "moveFrom", "rt", "Fallback")
#: What Word shows from other files: an inserted document, a linked one, an object, and a SmartArt diagram.
_EMBEDDED = ("altChunk", "subDoc", "OLEObject", "relIds")


def docx_paragraphs(name: str, archive: zipfile.ZipFile, main: str, notify: Notify) -> Iterator[str]:
    """Those of the body, its tables and text boxes, and then of the notes."""
    hidden_styles = _find_hidden_styles(name, archive)
    n_embedded = 0
    notes = [part for part in _NOTES if part in archive.namelist()]
    for part in (main, *notes):
        for _, block in xml_elements(name, _read_part(name, archive, part), ["p", "altChunk"]):
            n_embedded += sum(element.tag in _EMBEDDED for element in block.iter())
            if text := _shown_text(block, hidden_styles).strip():
                yield text
    if n_embedded:
        notify(
            Caution(
                f"{name}: left out {counted(n_embedded, 'embedded part')} (a document, object or diagram). "
                "To read all that Word shows, save it from Word as PDF."
            )
        )


def _read_part(name: str, archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    member = archive.getinfo(part)
    with open_member(name, archive, member) as file, open_bytes(name, file, member.compress_size) as data:
        yield from data.chunks


def _find_hidden_styles(name: str, archive: zipfile.ZipFile) -> set[str | None]:
    """Few documents have any, and their styles take longer to parse than a short text does."""
    if _STYLES not in archive.namelist():
        return set()
    chunks = chain([b""], _read_part(name, archive, _STYLES))
    if not any(b"vanish" in before[-5:] + chunk for before, chunk in pairwise(chunks)):
        return set()
    styles = xml_elements(name, _read_part(name, archive, _STYLES), ["style"])
    return {_attribute(style, "styleId") for _, style in styles if _is_hidden(style, by_style=False)}


def _shown_text(element: Element, hidden_styles: set[str | None], in_hidden_paragraph: bool = False) -> str:
    if element.tag == "t":
        return element.text or ""
    if element.tag == "p":
        in_hidden_paragraph = _has_style(element, "pPr", "pStyle", hidden_styles)
    elif element.tag == "r":
        by_style = in_hidden_paragraph or _has_style(element, "rPr", "rStyle", hidden_styles)
        if _is_hidden(element, by_style=by_style):
            return ""
    shown = (child for child in element if child.tag not in _UNSEEN)
    inner = "".join(_shown_text(child, hidden_styles, in_hidden_paragraph) for child in shown)
    return f"\n{inner}\n" if element.tag == "p" else _CHARACTERS.get(element.tag, "") + inner


def _is_hidden(element: Element, *, by_style: bool) -> bool:
    """Whether a run or a style is formatted as hidden text. Its own setting overrules its style's."""
    vanish = _find_setting(element, "rPr", "vanish")
    return by_style if vanish is None else _attribute(vanish, "val") not in ("0", "false", "off")


def _has_style(element: Element, group: str, setting: str, styles: set[str | None]) -> bool:
    style = _find_setting(element, group, setting)
    return style is not None and _attribute(style, "val") in styles


def _find_setting(element: Element, group: str, setting: str) -> Element | None:
    settings = element.find(group)
    return None if settings is None else settings.find(setting)


def _attribute(element: Element, name: str) -> str | None:
    """In any namespace."""
    return next((value for key, value in element.items() if key.rpartition(" ")[2] == name), None)
