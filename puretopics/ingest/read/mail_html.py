"""The HTML of a message as the plain text that its sender's program would have written."""

import re
from html.parser import HTMLParser

from puretopics.ingest.read.mail_text import introduces_quotation

_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_BLOCKS = {"br", "p", "div", "li", "dt", "dd", "tr", "td", "th", "hr", "pre", "table", "blockquote", *_HEADINGS}
_UNSEEN = ("style", "script", "title")
#: In the attributes of a <blockquote> that quotes. One without them may only indent.
_SIGN_OF_QUOTING = re.compile(r"\bcite\b|quote|border-left: ?+(?!none|0)", re.IGNORECASE)


def html_text(html: str) -> str:
    """A line for each block. A quotation gets the mark ">"."""
    parser = _Lines()
    html = re.sub(r"&#\d{20,}", " ", html)  # No character has such a number, and Python refuses the longest.
    # The parser takes quadratic time to find out that comments or tags never end.
    html = _escape_unended(html, "<!--", "-->")
    parser.feed(_escape_unended(html, "<", ">"))
    parser.close()
    return "\n".join(parser.lines)


def _escape_unended(html: str, opening: str, closing: str) -> str:
    """Make text of each opening that stands after the last closing."""
    before, last, after = html.rpartition(closing)
    return before + last + after.replace(opening, f"&lt;{opening[1:]}")


class _Lines(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        self._unfinished: list[str] = []
        self._is_unseen = False
        self._is_preformatted = False
        #: For each open <blockquote>, whether its text is quoted.
        self._quoted: list[bool] = []

    @property
    def _is_quoted(self) -> bool:
        return any(self._quoted[-1:])

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in _UNSEEN
        if tag in _BLOCKS:
            self._end_line()
        if tag == "pre":
            self._is_preformatted = True
        elif tag == "blockquote":
            is_marked = any(_SIGN_OF_QUOTING.search(f"{name} {value}") for name, value in attrs)
            is_attributed = any(map(introduces_quotation, self.lines[-1:]))
            self._quoted.append(self._is_quoted or is_marked or is_attributed)

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        if tag in _BLOCKS:
            self._end_line()
        if tag == "pre":
            self._is_preformatted = False
        elif tag == "blockquote" and self._quoted:
            self._quoted.pop()

    def handle_data(self, data: str) -> None:
        if self._is_unseen:
            return
        first, *others = data.split("\n") if self._is_preformatted else [data]
        self._unfinished.append(first)
        for text in others:
            self._end_line()
            self._unfinished.append(text)

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """Outlook's <![if ...]>, and whatever else begins so, is a comment. The base class raises on some."""
        return self.parse_bogus_comment(i)

    def close(self) -> None:
        super().close()
        self._end_line()

    def _end_line(self) -> None:
        if line := " ".join("".join(self._unfinished).split()):
            self.lines.append(f"> {line}" if self._is_quoted else line)
        self._unfinished = []
