"""Removal of LaTeX and of wiki markup: Jira's, MediaWiki's, Markdown's and that of forums.

No pattern reads past the next opening of its own kind, or far at all, so unclosed ones cost linear time.
"""

import re
from collections.abc import Callable

_SIGNS_OF_LATEX = (
    re.compile(r"\\(?:[a-zA-Z]++\*?[{^]|[(\[][^\\]{0,80}+\\[a-zA-Z)\]])"),
    re.compile(r"\$(?<!\\\$)(?![\d,.]++\s[a-zA-Z])[^$\\]{0,80}+\\[a-zA-Z][^$]{0,300}+\$"),
)
_ACCENTS = dict(zip("\"'`^~cvH", "\u0308\u0301\u0300\u0302\u0303\u0327\u030c\u030b", strict=True))
_SIGN_OF_ACCENT = re.compile(r"""\\["'`^~cvH](?:(?<![cvH])|\{)""")
_BRACED_ACCENT = re.compile(r"""\{\\(["'`^~])([a-zA-Z])\}""")
_ACCENT = re.compile(r"""\\(?:(["'`^~cvH])\{([a-zA-Z])\}|(?<=\w\\)(["'`])([aeiou]))""")
#: A command goes with its argument if that is a key, a file or a setting, and not text.
_COMMAND = re.compile(
    r"\\(?:(?:begin|end|cite[a-z]*+|parencite|textcite|autocite|ref|eqref|autoref|pageref|cref|Cref|href|label|url"
    r"|input|include[a-z]*+|usepackage|documentclass|bibliography[a-z]*+|hspace|vspace|textcolor|color)"
    r"\*?(?:\[[^\[\]]{0,80}+\])*+\{[^{}]{0,200}+\}|[a-zA-Z]++)"
)
#: Commands that are known without a formula around them. Other backslashes may belong to paths.
_SYMBOL = re.compile(
    r"\\(?<![a-zA-Z:]\\)(?i:(?:var)?(?:epsilon|theta|phi)|alpha|beta|gamma|delta|zeta|eta|kappa|lambda|mu|nu|xi|pi"
    r"|rho|sigma|tau|chi|psi|omega|times|sim|simeq|approx|pm|leq?|geq?|infty|cdot|[lc]?dots|nabla|partial|sqrt|frac"
    r"|ell|circ|rightarrow|math[a-z]++|item|noindent|newline|em|bf|rm)(?![a-zA-Z])"
)

_IMAGE = r"\.(?:png|jpe?g|gif|bmp|svg|webp|tiff?|heic|mov|mp4)"
_JIRA_IMAGE = re.compile(rf"!(?=[^\s!])[^!|\n]{{1,200}}?{_IMAGE}(?:\|[^!]{{0,300}}+)?!", re.IGNORECASE)
_JIRA_MACRO = re.compile(r"\{(?:code|noformat|quote|color|panel|anchor|toc|expand)(?::[^{}]{0,200}+)?\}")
_SIGN_OF_BRACES = re.compile(rf"\{{[{{|]|{_JIRA_MACRO.pattern}")
_JIRA_HEADING = re.compile(r"(?<!\S)(?:h[1-6]|bq)\. ")
_SIGN_OF_HEADING = re.compile(r"\n(?:h[1-6]|bq)\. ")
# Jira writes {{code}} for fixed-width text, so a template is known by its arguments or its name.
_TEMPLATE = re.compile(
    r"\{\{(?:[^{}|]*+\|[^{}]*+|(?i:citation needed|cn|reflist|clear|defaultsort:|use [dm]|authority control)[^{}]*+"
    r"|[^{}]{0,60}?stub)\}\}"
)
_TABLE_SETTING = re.compile(
    r"""\b(?:class|style|v?align|colspan|rowspan|width|scope|bgcolor|border)=(?:"[^"\n]*+"|\w++)"""
)
_WIKI_LINK = re.compile(r"\[\[([^\[\]]*+)\]\]")
_WIKI_SPACE = re.compile(r"(?i:(file|image|datei|bild|fichier|archivo)|category|kategorie|catégorie|categoría):")
_IMAGE_SETTING = re.compile(r"thumb(?:nail)?|mini|frame\w*|left|right|center|upright.*|[\dx]+px|\w+=.*")
_BRACKETS = re.compile(
    r"\[(?:(?<=!\[)[^\[\]]{0,300}+\](?:\([^()\s]*+\)?|\[\w*+\])"  # ![an image](its/file.png)
    r"|(?:[~^]|cid:|image: )[^\[\]\n]{1,200}+\]"  # [~user], [^attachment], and pictures in mail
    r"|(?i:img\][^\[\]]*+\[/img|/?(?:url|img|quote|code|color|size|font|list|spoiler|center)(?:=[^\[\]]{0,300}+)?)\](?!\())"
)
_LINK_TARGET = re.compile(r'\]\([^()\s]*+(?: "[^"]{0,200}+")?\)')
_FENCE = re.compile(r"```[\w+#-]++(?=\r?\n)")


def without_latex(text: str) -> str:
    """Commands go; the text that they wrap stays, and accents join their letters."""
    if "\\" not in text:
        return text
    if _SIGN_OF_ACCENT.search(text):
        text = _ACCENT.sub(_accented, _BRACED_ACCENT.sub(_accented, text))
    return (_COMMAND if any(sign.search(text) for sign in _SIGNS_OF_LATEX) else _SYMBOL).sub(" . ", text)


def without_wiki_markup(text: str) -> str:
    """Images, macros, templates and the targets of links go; the text of a link stays."""
    if "!" in text:
        text = _JIRA_IMAGE.sub(" . ", text)
    if "{" in text and _SIGN_OF_BRACES.search(text):
        text = _JIRA_MACRO.sub(" . ", text)
        if "{|" in text:
            text = _TABLE_SETTING.sub(" ", text)
        text = _inside_out(_TEMPLATE, " . ", text)
    if "[" in text:
        text = _LINK_TARGET.sub(" . ", _BRACKETS.sub(" . ", _inside_out(_WIKI_LINK, _link_text, text)))
        text = text.replace("|smart-link]", "]")
    if "`" in text:
        text = _FENCE.sub(" ", text)
    if text.startswith(("h", "bq")) or ("\n" in text and _SIGN_OF_HEADING.search(text)):
        text = _JIRA_HEADING.sub(" ", text)
    return text


def _inside_out(pattern: re.Pattern[str], replacement: str | Callable[[re.Match[str]], str], text: str) -> str:
    """Replace markup that may be nested a few levels deep."""
    for _ in range(4):
        text, found = pattern.subn(replacement, text)
        if not found:
            break
    return text


def _link_text(link: re.Match[str]) -> str:
    *target, text = link[1].split("|")
    space = _WIKI_SPACE.match(link[1])
    if space and space[1]:
        return f" . {text} . " if target and not _IMAGE_SETTING.fullmatch(text.strip()) else " . "
    return f" {link[1][space.end() :]} . " if space else text


def _accented(match: re.Match[str]) -> str:
    accent, letter = filter(None, match.groups())
    return letter + _ACCENTS[accent]
