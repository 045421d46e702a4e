"""Words that only their neighbours give away: R and C, Go, IT, and the number in "error 404"."""

import re

from puretopics.ingest.text.codes import WORD_CHARACTER

#: A name that spells a stop word keeps its capitals.
NAMES = {"R": "r", "C": "c", "Go": "Go", "IT": "IT", "US": "US", "WHO": "WHO"}
#: A number after one of these is a code.
CUES = ("error", "err", "errno", "code", "status", "http", "fehler", "fehlercode", "erreur", "errore", "erro")

_NAME = re.compile(
    rf"(?<![{WORD_CHARACTER}.&$\\_^{{=°'’*|-])(?<!\d/)(?:{'|'.join(NAMES)})"
    rf"(?![{WORD_CHARACTER}\u0300-\u036f&$\\_^+#=(*}}|]|[.-][A-Z0-9]|:[\\/]|['’](?!s\b)\w)"
)
_NUMBER = re.compile(r"#?(\d{3,5})[.,;:!?)\"']*")
_NEXT_WORD = re.compile(r"[\s\"'(-]*([^\W\d_]*)")
_TECHNICAL = re.compile(
    r"(?:developer|dev|programm\w+|engineer|language|lang|code|coding|compiler|package|module|library|libraries|script"
    r"|function|studio|shiny|markdown|backend|service|microservice|runtime|sdk|api|version|program|entwickler)s?",
    re.IGNORECASE,
)
_LEADS_TO_NAME = frozenset(["in", "using", "use", "uses", "learn", "learning", "know", "vitamin", "hepatitis"])
_OPENS_SENTENCE = frozenset("A An Any But How I If In It Is My Our The They This We What When You".split())  # noqa: SIM905
_FOLLOWS_VERB = frozenset("to back away ahead home on for out up down through with into get and".split())  # noqa: SIM905


def split_at_names(before: str, chunk: str, after: str) -> list[str]:
    """A chunk as other text and names in turn, given the chunks around it, which are empty at a text's ends."""
    if before.lower().lstrip("(\"'").removesuffix(":") in CUES and (number := _NUMBER.fullmatch(chunk)):
        return ["", number[1], chunk[number.end(1) :]]
    if "@" in chunk or "://" in chunk or "www." in chunk:
        return [chunk]
    parts, end = [], 0
    for match in _NAME.finditer(chunk):
        left = f"{before} {chunk[max(match.start() - 30, 0) : match.start()]}"
        right = f"{chunk[match.end() : match.end() + 30]} {after}"
        if _is_name(left, match[0], right):
            parts += [chunk[end : match.start()], NAMES[match[0]]]
            end = match.end()
    return [*parts, chunk[end:]]


def _is_name(left: str, word: str, right: str) -> bool:
    previous = left.strip()
    following = _first_word(right)
    if len(word) > 1 and word.isupper():  # An acronym, unless its neighbours are shouted too.
        return not any(len(other) > 1 and other.isupper() for other in (previous.strip(".,:;!?"), following))
    if _TECHNICAL.fullmatch(following):
        return True
    listed = previous.endswith((",", "/")) and right.startswith((",", "/", " and", " or"))
    if word == "Go":
        if not previous.rstrip("\"'“(") or previous.rstrip("\"'“( ").endswith(tuple(".!?:>-")):
            return following in ("is", "has", "vs", "or") or right.startswith((",", "/")) or not right.strip(" .")
        if previous.endswith(",") and not listed:
            return not following
        titled = previous[0].isupper() and not previous.endswith(("/", ","))
        return listed or not (titled or following[:1].isupper() or following in _FOLLOWS_VERB - {"and", "for", "with"})
    return _is_letter_name(previous, right, following) or (listed and len(previous) > 2)


def _is_letter_name(previous: str, right: str, following: str) -> bool:
    """Not an initial, a copyright or trade mark, an item of a list, a temperature or part of a formula."""
    if (right.startswith(")") and (previous.endswith("(") or not previous[-1:].isalpha())) or previous[-1:].isdigit():
        return False
    if previous in ("=", "+", "degrees") or right.startswith((" =", " +", " &", ":", "-")) and not following.islower():
        return False
    if len(previous.strip(".,/")) == 1 and previous[0].isupper() and previous[0] not in "RC":
        return False
    if previous.lower() in _LEADS_TO_NAME:
        return True
    if right.startswith("."):
        if previous[:1].isupper() or not previous:
            return False
        return not right[1:].strip() or _first_word(right[1:]) in _OPENS_SENTENCE
    surname_first = previous[:1].isupper() and previous[-1].isalpha() and right.startswith(",")
    return not (following[:1].isupper() and following not in _OPENS_SENTENCE) and not surname_first


def _first_word(text: str) -> str:
    match = _NEXT_WORD.match(text)
    return match[1] if match else ""
