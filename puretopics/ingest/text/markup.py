"""Removal of HTML and of addresses, which would otherwise make topics of their own."""

import html
import re

_ENTITY = re.compile(r"&(?:amp;){0,3}(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[a-zA-Z][a-zA-Z0-9]{1,30});")

# No pattern reads past the next opening of its own kind, so unclosed ones cost linear time.
_HIDDEN = re.compile(
    r"<(script|style)\b[^<>]*+>(?:[^<]++|<(?!/?\1\b))*+</\1\s*+>|<!--(?:[^<-]++|<(?!!--)|-(?!->))*+-->",
    re.IGNORECASE,
)
# Attributes must start with name=value or hold a quoted value: "a<b and c=1 if d>e" is prose.
_TAG = re.compile(
    r"""</?[a-z][a-z0-9:-]*+(?:\s*+/?|\s++(?:[\w:-]++=|[^<>=]*+=\s*+\\?["'])[^<>]*+)>"""
    r"|<(?:!doctype|\?xml)[^<>]*+>",
    re.IGNORECASE,
)

# An address ends at a space, or where a script that is written without spaces resumes.
_REST = r"[^\s<>\"\u0e00-\u0eff\u2013\u2014\u2e80-\ud7ff\uff00-\uffef]*+"
_MAILBOX = r"[0-9a-z_\u00c0-\u024f.%+=$-]"
_ADDRESS = re.compile(
    rf"(?<![a-z])(?:[a-z]{{2,10}}://|(?:www\.|mailto:)(?=\w)|data:[a-z]++/){_REST}"
    rf"|(?<!{_MAILBOX}){_MAILBOX}++@[a-z0-9-]++(?:\.[a-z0-9-]++)++"
    rf"|(?<![a-z0-9.-])(?:[a-z0-9-]++\.)++(?:com|org|net|edu|gov|info|io|co|ly|be|me|uk|de|fr|ru|cn|jp)/{_REST}"
    r"|(?<=[a-z0-9])\.(?:com|org|edu|gov)(?![a-z0-9])"
)


def without_html(text: str) -> str:
    """The text that a browser would show. Markup that was itself escaped goes too."""
    if "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape(f"&{entity[1]};"), text)
    if "<" in text:
        text = _TAG.sub(" ", _HIDDEN.sub(" ", text))
    return text


def without_addresses(text: str) -> str:
    """Lower-case text with a full stop in place of each URL and e-mail address."""
    return _ADDRESS.sub(" . ", text) if "." in text or ":" in text else text
