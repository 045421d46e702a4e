"""What speakers are called: their roles, and what may be a name."""

import re
import unicodedata

USER = "user"
ASSISTANT = "assistant"
SYSTEM = "system"
TOOL = "tool"
#: What logs call the parties to a chat.
_CHAT_ROLES = {
    **dict.fromkeys(("user", "human", "prompter", "customer", "client", "visitor", "caller"), USER),
    **dict.fromkeys(("assistant", "gpt", "chatgpt", "model", "ai", "bot", "chatbot", "agent"), ASSISTANT),
    **dict.fromkeys(("system", "developer"), SYSTEM),
    **dict.fromkeys(("tool", "function", "function_call", "observation", "ipython", "action"), TOOL),
}
#: Those who lead a talk, in English and some other languages.
_ASKERS = (
    "interviewer(?:in)?|moderat(?:or|orin|ore)|modérat(?:eur|rice)|moderadora?|facilitator|researcher|"
    "entrevistadora?|enquêt(?:eur|rice)|intervistat(?:ore|rice)|интервьюер|модератор|主持人|采访者|访谈者|インタビュアー|司会"
)
_OTHERS = (
    "interviewee|respondent|participant|informant|speaker|sprecher(?:in)?|befragter?|teilnehmer(?:in)?|"
    "entrevistad[oa]|participante|intervistat[oa]|респондент|受访者|说话人|回答者"
)
_ROLE = re.compile(rf"(?i)(?:{_ASKERS}|{_OTHERS})(?:[ _#-]*(?:\d+|[a-z]\b))?(?: ?\(.*\))?")
_ASKER = re.compile(rf"(?i)(?:{_ASKERS}|host|q|i|int|mod)[ _#-]*\d*(?: ?\(.*\))?")
_CODE_OR_TITLE = re.compile(r"[A-Z]\d*|(?i:mrs?|ms|dr|prof|herr|frau|mme|sra?)\.? .+")
#: What stands before a colon in notes, forms, mail, manuals and logs.
_FIELD = re.compile(
    r"(?i)(?:notes?|nb|ps|tip|hint|warning|warn|caution|important|example|usage|step|todo|update|edit|see also|"
    r"from|to|cc|bcc|re|fwd?|sent|subject|date|time|duration|location|place|present|attendees|participants|"
    r"title|authors?|abstract|summary|description|keywords|source|url|link|name|id|type|status|category|topic|tags|"
    r"text|body|content|label|rating|review|comments?|pros?|cons?|positive|negative|neutral|good|bad|before|after|"
    r"problem|issue|cause|solution|fix|results?|input|output|parameters|arguments|returns|default|definition|"
    r"chapter|section|part|figure|table|info|debug|error|https?)[ #]*[\d.]*"
)
_NOT_IN_NAMES = re.compile(r"[?!;=/`\"“<>{}，。？！、]")
_PARTICLES = frozenset(["al", "bin", "da", "de", "del", "den", "der", "di", "du", "la", "le", "van", "von"])
_MOST_NAME_WORDS = 5
#: Of a name in a script that has no capitals.
_LONGEST_CASELESS = 16


def plain_role(name: str) -> str:
    """One of the four roles of a chat, such as "user" for "Human"; or else the name in lower case."""
    name = unicodedata.normalize("NFKC", name).strip().casefold()
    return _CHAT_ROLES.get(name.rstrip(".:"), name)


def is_role(label: str) -> bool:
    """Such as "Interviewer" or "SPEAKER_01", which only those who speak are called."""
    return bool(_ROLE.fullmatch(label))


def is_speakers_title(label: str) -> bool:
    """Such as "Host", "Customer", "P2" or "Dr. Li", which are likely a speaker's but may be a field's."""
    return is_interviewer(label) or plain_role(label) in (USER, ASSISTANT) or bool(_CODE_OR_TITLE.fullmatch(label))


def is_interviewer(label: str) -> bool:
    return bool(_ASKER.fullmatch(label))


def may_be_handle(label: str) -> bool:
    """Whether a label has the form of a name in any case, as people type theirs on joining a call."""
    name = _without_remark(label)
    is_short = 0 < len(name.split()) <= _MOST_NAME_WORDS
    return is_short and name[0].isalpha() and not _FIELD.fullmatch(name) and not _NOT_IN_NAMES.search(name)


def may_be_name(label: str) -> bool:
    """Whether a label has the form of a name, such as "P3", "Dr. van Dam" or "Ana (she/her)"."""
    if is_role(label) or plain_role(label) in (USER, ASSISTANT):
        return True
    if not may_be_handle(label):
        return False
    name = _without_remark(label)
    if name.lower() == name.upper():
        return len(name) <= _LONGEST_CASELESS
    words = name.split()
    return not words[-1].islower() and all(not word[0].islower() or word in _PARTICLES for word in words)


def is_plainly_name(label: str) -> bool:
    """Whether a label is a speaker's even if it comes only once, as "Remember" before a colon is not."""
    return may_be_name(label) and (is_role(label) or label.isupper() or (" " in label and label != label.lower()))


def _without_remark(label: str) -> str:
    return re.sub(r" ?\(.*\)$", "", label).strip()
