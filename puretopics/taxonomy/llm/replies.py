"""A name and a description, from whatever a language model wrote."""

import json
import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from puretopics.ingest.passages import word_count
from puretopics.ingest.text.markup import without_html
from puretopics.output.safe import terminal_text

_MOST_NAME_WORDS = 8
_LONGEST_NAME = 70
_LONGEST_DESCRIPTION = 240
#: So many words in a row from a document are a quotation.
_QUOTATION = 7
#: What is read of a reply, after any reasoning.
_LONGEST_REPLY = 4000
_THOUGHT_ENDS = re.compile(r"</(?:think|thinking|reasoning)>", re.IGNORECASE)
_THOUGHT_STARTS = re.compile(r"<(?:think|thinking|reasoning)>", re.IGNORECASE)
_NAME_KEYS = ("name", "heading", "title", "label", "topic")
_DESCRIPTION_KEYS = ("description", "summary", "sentence")
_NAME_LABEL = re.compile(
    rf"(?:(?:the|suggested|slide|topic|group|subtopic) )*(?:{'|'.join(_NAME_KEYS)}|group|subtopic|answer|line 1)"
    r"(?: is)? ?[:：] *",
    re.IGNORECASE,
)
_DESCRIPTION_LABEL = re.compile(rf"(?:{'|'.join(_DESCRIPTION_KEYS)}|line 2) ?[:：] *", re.IGNORECASE)
#: A label in any language, which is known for one only if both lines have one.
_ANY_LABEL = re.compile(r"\w+ ?(?:: +|：)")
_MARKDOWN = re.compile(r"^(?:```.*|#+ |[-*•>] |\d[.)] )+|\*+|`+|^_+|_+$")
_PLEASANTRY = re.compile(r"(?:sure|certainly|of course|okay|ok)\b[!.,](?: |$)|here(?: is|'s| are)\b", re.IGNORECASE)
#: "I can't log in" is a name, so a refusal is known by what cannot be done.
_REFUSAL = re.compile(
    r"(?:i'm |i am )?sorry(?:[,.!]|$)|i apologi[sz]e|as an ai\b|i (?:refuse|must decline|don't know|do not know)\.?$"
    r"|i(?:'m| am)? (?:can't|cannot|can not|won't|will not|unable to|not able to) "
    r"(?:help|assist|comply|provide|fulfil|answer|do th|name th)",
    re.IGNORECASE,
)
_QUOTES = ('""', "''", "“”", "‘’", "„“", "«»", "»«", "「」", "『』", "《》", "[]")
#: These show nothing, and would let two names look the same.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff\ufffe\uffff"))


class NoName(Exception):
    """Why a question got no name, in words that follow "because"."""


class Reply(NamedTuple):
    name: str
    #: None if there is none that can be used.
    description: str | None


def read_reply(reply: object, excerpts: Sequence[str]) -> Reply:
    """Plain text on one line each, which quotes none of the excerpts. Raises `NoName`."""
    if not isinstance(reply, str):
        raise NoName(f"the reply was {type(reply).__name__} and not text")
    answer = _THOUGHT_STARTS.split(_THOUGHT_ENDS.split(reply)[-1])[0][:_LONGEST_REPLY]
    if _REFUSAL.match(answer.strip().replace("’", "'")):
        raise NoName("the language model refused")
    name, description = _read_json(answer) or _read_lines(answer)
    name = _tidy_name(name)
    _check_name(name, excerpts)
    description = _unquote(description)
    is_a_sentence = word_count(description) > 2 and len(description) <= _LONGEST_DESCRIPTION
    if not is_a_sentence or _quotes(description, excerpts, whole_too=True):
        return Reply(name, None)
    return Reply(name, description)


def _read_json(answer: str) -> tuple[str, str] | None:
    try:
        record = json.loads(answer[answer.find("{") : answer.rfind("}") + 1])
    except (ValueError, RecursionError):
        return None
    texts = {key.lower(): _clean(value) for key, value in record.items() if isinstance(value, str)}
    name, description = (
        next((texts[key] for key in keys if key in texts), "") for keys in (_NAME_KEYS, _DESCRIPTION_KEYS)
    )
    return name, description


def _read_lines(answer: str) -> tuple[str, str]:
    """The lines that are labelled, or else the first two that say something."""
    lines = [line for line in map(_clean, answer.splitlines()) if any(map(str.isalnum, line))]
    lines = [line for line in lines if not line.endswith((":", "：")) and not _PLEASANTRY.match(line)]
    start = next((at for at, line in enumerate(lines) if _NAME_LABEL.match(line)), 0)
    name, description, *_ = [*lines[start:], "", ""]
    if _DESCRIPTION_LABEL.match(name):
        return "", ""
    if joined := _DESCRIPTION_LABEL.search(name):  # Some models write no line breaks.
        description = name[joined.start() :]
        name = name[: joined.start()]
    if _ANY_LABEL.match(name) and _ANY_LABEL.match(description) and not _DESCRIPTION_LABEL.match(description):
        return _without_label(name, _ANY_LABEL), _without_label(description, _ANY_LABEL)
    return _without_label(name, _NAME_LABEL), _without_label(description, _DESCRIPTION_LABEL)


def _clean(line: str) -> str:
    text = terminal_text(without_html(line)).translate(_INVISIBLE)
    return " ".join(_MARKDOWN.sub("", text.strip()).split())


def _without_label(line: str, label: re.Pattern[str]) -> str:
    found = label.match(line)
    return line[found.end() :] if found else line


def _unquote(text: str) -> str:
    is_quoted = text[:1] + text[-1:] in _QUOTES and text[-1] not in text[1:-1]
    return text[1:-1].strip() if is_quoted else text


def _tidy_name(name: str) -> str:
    """Without quotes or a full stop, and with a capital unless it has one, as "iPhone" has."""
    ending = " ,;。" if re.search(r"\.\w\.$", name) else " .,;。"
    name = _unquote(name.rstrip(ending)).rstrip(ending)
    first_word = name.partition(" ")[0]
    return name[:1].upper() + name[1:] if first_word.islower() else name


def _check_name(name: str, excerpts: Sequence[str]) -> None:
    if not any(map(str.isalpha, name)) or re.search(r'[{}<>]|^\[|":', name):
        raise NoName("the reply held no name")
    if _quotes(name, excerpts):
        raise NoName("the reply was a copy of a document")
    if word_count(name) > _MOST_NAME_WORDS or len(name) > _LONGEST_NAME:
        raise NoName("the reply was too long for a name")
    if len(re.findall("[,，、]", name)) > 1 and ", and " not in name:
        raise NoName("the reply was a list of words")


def _quotes(text: str, excerpts: Sequence[str], *, whole_too: bool = False) -> bool:
    """Whether it has a long run of an excerpt's words; or with `whole_too`, all those of a short one."""
    plain = _plain(text)
    for excerpt in map(_plain, excerpts):
        run = SequenceMatcher(None, plain, excerpt, autojunk=False).find_longest_match()
        words = word_count(plain[run.a : run.a + run.size])
        is_whole = run.size == len(excerpt) and words > 2
        if words >= _QUOTATION or (whole_too and is_whole):
            return True
    return False


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[!-/:-@\[-`{-~’“”…。，！？]", " ", text.casefold()).split())
