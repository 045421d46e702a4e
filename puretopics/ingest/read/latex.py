"""The LaTeX of a reference's fields as plain text."""

import logging
import re
from functools import cache
from typing import Any

# It logs each flaw that it reads past.
logging.getLogger("pylatexenc").addHandler(logging.NullHandler())

#: Two dollar signs are prices if a word stands between them, or a number after each: "$5 or $10", "$5-$10".
_FORMULA = r"\$(?![^$]*?\s[^\W\d_]{2,}[,.;]?\s|\d[^$]*+\$\d)[^$]*+\$"
_DOLLARS = re.compile(rf"\\.|{_FORMULA}|(?P<price>\$)")
_LOGO = re.compile(r"\\((?:[A-Z][A-Za-z]{0,9})?TeXe?)(?![A-Za-z])")
_LONGEST_RUN = 5000
_PLAIN_RUN = re.compile(rf"[^\\{{}}]{{1,{_LONGEST_RUN}}}")
#: Commands whose arguments are not text. Those of all others are kept.
_SETTINGS = ("label", "color", "hphantom", "vphantom", "selectlanguage", "setlength", "usepackage", "documentclass")
_DEFINITIONS = ("newcommand", "renewcommand", "providecommand")


def latex_text(latex: str) -> str:
    """Accents as letters, and commands as the text that they hold. Exports leave %, & and $ bare, so those are text."""
    text = _convert(latex) if "\\" in latex else re.sub("[{}]", "", latex)
    return " ".join(text.split())


def _convert(latex: str) -> str:
    # pylatexenc takes quadratic time over a run of spaces, or of text that no group or command breaks.
    latex = re.sub(r"\s+", " ", latex)
    latex = _PLAIN_RUN.sub(lambda run: run[0] + "{}" if len(run[0]) == _LONGEST_RUN else run[0], latex)
    escaped = _DOLLARS.sub(lambda found: r"\$" if found["price"] else found[0], latex)
    escaped = re.sub(r"(?<!\\)([%&#])", r"\\\1", _LOGO.sub(r"{\1}", escaped))
    converter, arguments = _converter()
    try:
        return converter.latex_to_text(escaped, latex_context=arguments)
    except Exception:  # pylatexenc fails in many ways on a command that lacks its arguments.
        return re.sub(r"[{}]|\\\W", "", re.sub(r"\\[A-Za-z]+|\}\{", " ", latex))


@cache
def _converter() -> tuple[Any, Any]:
    """What turns commands into text, and what tells it their arguments."""
    from pylatexenc import latex2text, latexwalker, macrospec

    arguments = latexwalker.get_default_latex_context_db()
    arguments.add_context_category("references", macros=[macrospec.MacroSpec("href", "{{")], prepend=True)
    texts = latex2text.get_default_latex_context_db()
    macros = [
        latex2text.MacroTextSpec("href", "%(2)s"),
        latex2text.MacroTextSpec("verb", lambda node: node.nodeargd.verbatim_text),
        *(latex2text.MacroTextSpec(name, discard=True) for name in _SETTINGS + _DEFINITIONS),
    ]
    texts.add_context_category("references", macros=macros, prepend=True)
    texts.set_unknown_macro_spec(latex2text.MacroTextSpec("", discard=False))
    return latex2text.LatexNodes2Text(texts), arguments
