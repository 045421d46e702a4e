"""What stands in a text without being about its subject. Passages that recur whole are cut before this."""

import re
import unicodedata

from puretopics.ingest.text.markup import without_html

_HEADER = (
    "From|To|Cc|Sent|Date|Organi[sz]ation|Lines|Distribution|Reply-To|Message-ID|References|Newsgroups|Path|Sender"
    "|(?i:nntp-posting-host)|X-[A-Za-z-]+"
)
_CAPITALISED = r"[A-ZÀ-ÖØ-ÞА-Я][\w.'-]{0,30}+"  # noqa: RUF001
_HAN = "[\u4e00-\u9fff]"
_TIME = r"[\[(]?\d\d?:\d\d(?::\d\d)?[\])]?"
#: Each pattern with a character that a text must hold to match it, which is far quicker to look for.
#: Most are thus never compiled.
_PATTERNS = (
    # Mail headers, and the line that introduces a quotation.
    (":", rf"(?m)^(?:(?:{_HEADER}): .*|.{{0,200}} (?:writes|wrote):)$"),
    # A speaker or a field's label, at the start of a line or a sentence.
    (":", rf"(?m)(?:^|(?<=[.?!\]] )){_CAPITALISED}(?: (?:{_CAPITALISED}|\d+)){{0,2}} ?(?:{_TIME})?:\s"),
    # A dateline: "Vienna - ", "NEW YORK (Reuters) - ".
    (" ", rf"\A{_CAPITALISED}(?:[ /]{_CAPITALISED}){{0,2}}(?: \(\w+\))? (?:--?|\u2013|\u2014) "),
    # The same after an opening paragraph, where only its dash tells it from a sentence.
    ("\u2013", rf"(?<=[.?!] ){_CAPITALISED}(?:[ /]{_CAPITALISED}){{0,2}} \u2013 (?=[A-ZÀ-ÖØ-Þ\d])"),
    # A tag on a Chinese or Japanese headline: in brackets, or before a colon at its start.
    ("\uff1a", rf"(?m)^{_HAN}{{1,4}}\uff1a"),
    ("(", rf"\({_HAN}{{1,4}}\)"),
    ("\uff08", rf"\uff08{_HAN}{{1,4}}\uff09"),
    ("\u3010", r"\u3010[^\u3011\n]{1,12}\u3011"),
    ("©", r"(?:Copyright )?©.*"),
    ("opyright", r"\bCopyright (?:\([cC]\) )?\d{4}.*"),
    ("eserved", r"(?:\([cC]\) \d{4}.{0,120}?)?All [rR]ights [rR]eserved"),
    # Placeholders: [deleted], [inaudible], {{name}}, XXXX.
    ("[", r"\[[^\[\]\n]{1,40}\]"),
    ("{", r"\{[^{}\n]{1,40}\}"),
    ("vailable", r"(?i)\b(?:no (?:abstract|summary|description)(?: is)?|abstract not) available"),
    ("XX", r"\bX{2,}\b"),
    # Mathematics in LaTeX, and an entity that has lost its ampersand.
    ("$", r"\$(?![\d ])[^$\n]{1,80}\$"),
    ("#", r" ?#\d{2,4};"),
    # A full stop that has lost its space.
    (".", r"\.(?<=[a-z]{3}\.)(?=(?:The|It|In|He|She|We|They|This|I) )"),
)
#: LaTeX's accents, as in Schr\"odinger and Poincar{\'e}, would leave pieces of words.
_ACCENT = re.compile(r"""(\{)?\\(["'`^~])(?:\{([A-Za-z])\}|([A-Za-z]))(?(1)\})""")
_COMBINING = {'"': "\u0308", "'": "\u0301", "`": "\u0300", "^": "\u0302", "~": "\u0303"}


def without_boilerplate(text: str) -> str:
    """A line break stands where something was cut, so that no phrase runs across the place."""
    text = without_html(text)
    if "\\" in text:
        text = _ACCENT.sub(_accented, text)
    for sign, pattern in _PATTERNS:
        if sign in text:
            text = re.sub(pattern, "\n", text)
    return text


def _accented(found: re.Match[str]) -> str:
    """An escaped quotation mark before a letter that takes no such accent stays as it is."""
    letter = unicodedata.normalize("NFC", (found[3] or found[4]) + _COMBINING[found[2]])
    return letter if len(letter) == 1 and letter < "\u0180" else found[0]
