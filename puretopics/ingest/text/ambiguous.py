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
_FOLLOWS_VERB = frozenset("to back away ahead home on out up down through into get".split())  # noqa: SIM905


def split_at_names(before: str, chunk: str, after: str) -> list[str]:
    """A chunk as other text and names in turn, given the chunks around it, which are empty at a text's ends."""
    if before.lower().lstrip("(\"'").removesuffix(":") in CUES and (number := _NUMBER.fullmatch(chunk)):
        return ["", number[1], chunk[number.end(1) :]]
    if "@" in chunk or "://" in chunk or "www." in chunk:
        return [chunk]
    parts = []
    end = 0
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
    in_list = previous.endswith((",", "/")) and right.startswith((",", "/", " and", " or"))
    if word == "Go":
        return _is_go_name(previous, right, following, in_list=in_list)
    return _is_letter_name(previous, right, following) or (in_list and len(previous) > 2)


def _is_go_name(previous: str, right: str, following: str, *, in_list: bool) -> bool:
    """Not the verb, at the start of a sentence or in a title."""
    opens_sentence = not previous.rstrip("\"'“(") or previous.rstrip("\"'“( ").endswith(tuple(".!?:>-"))
    if opens_sentence:
        return following in ("is", "has", "vs", "or") or right.startswith((",", "/")) or not right.strip(" .")
    if in_list:
        return True
    if previous.endswith(","):
        return not following
    in_title = (previous[0].isupper() and not previous.endswith("/")) or following[:1].isupper()
    return not in_title and following not in _FOLLOWS_VERB


def _is_letter_name(previous: str, right: str, following: str) -> bool:
    """Whether R or C is a name, and no mere letter or initial."""
    if _is_mere_letter(previous, right, following):
        return False
    if previous.lower() in _LEADS_TO_NAME:
        return True
    if right.startswith("."):  # An initial, unless a sentence ends here.
        ends_sentence = not right[1:].strip() or _first_word(right[1:]) in _OPENS_SENTENCE
        return ends_sentence and bool(previous) and not previous[0].isupper()
    surname_before = previous[:1].isupper() and previous[-1].isalpha() and right.startswith(",")
    surname_after = following[:1].isupper() and following not in _OPENS_SENTENCE
    return not (surname_before or surname_after)


def _is_mere_letter(previous: str, right: str, following: str) -> bool:
    """As in "(C)", "20 C", "R = 3" or "A, B, C"."""
    is_mark = right.startswith(")") and not previous[-1:].isalpha()
    is_unit = previous[-1:].isdigit() or previous == "degrees"
    before_sign = right.startswith((" =", " +", " &", ":", "-")) and not following.islower()
    after_letter = len(previous.strip(".,/")) == 1 and previous[0].isupper() and previous[0] not in "RC"
    return is_mark or is_unit or before_sign or previous in ("=", "+") or after_letter


def _first_word(text: str) -> str:
    match = _NEXT_WORD.match(text)
    return match[1] if match else ""
