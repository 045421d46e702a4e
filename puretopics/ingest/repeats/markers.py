"""What is known by its form and needs no counting: @handles, quoted replies, markup and addresses.

Patterns start with a fixed character where they can, or run only after a quick test: most texts have none of this.
"""

import re
from string import ascii_letters, digits

from puretopics.ingest.read.mail_text import own_words
from puretopics.ingest.text.markup import without_html

_HANDLE = re.compile(r"@(?<![0-9A-Za-z_+@/]@)[0-9A-Za-z_\u00c0-\u052f]++(?:[.@-][0-9A-Za-z_]++)*+:?")
_RETWEET = re.compile(r"\bRT:?\s(?=@)", re.IGNORECASE)
_SIGN_OF_REPLY = re.compile(
    r":(?:(?<=wrote:)|(?<=writes:)|(?<=From:)|(?<=Von:)|(?<=De:)|(?<=De :)|(?<=écrit :)|(?<=escribió:)|(?<=scritto:))"
)
_MARKED_LINE = re.compile(r"\n[ \t]{0,8}>")
_WROTE = r"(?:wrote|writes|schrieb[^\n:]{0,80}|a écrit|escribió|ha scritto) ?:"
#: Where the rest of a message is an earlier one, also if an export has put it all on one line.
_HISTORY = re.compile(
    r"-- ?(?i:original message) ?--"
    r"|\b(?:From|Von|De) ?: [^\n]{1,120}? (?:Sent|Gesendet|Envoyé|Enviado(?: el)?) ?: "
    r"|\b(?:On|Am|Le|El|Il) (?:[^\s.!?]{1,12}\.? ){0,2}(?:\d|(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day)"
    rf"[^\n]{{0,160}}?\s{_WROTE}"
    rf"|\b{_WROTE} >"
)
_BLOCK_END = re.compile(r"<(?=br\b|/(?:p|div|li|tr|h[1-6])>)", re.IGNORECASE)
_LINK = re.compile(r"(?:https?://|www\.)[!#-;=?-~]++")
_MAIL_HOST = re.compile(r"@(?<=\w@)[\w-]++(?:\.[\w-]++)++", re.ASCII)
_MAILBOX_CHARACTERS = ascii_letters + digits + "._+-"


def without_handles(text: str) -> str:
    """A retweet's RT goes too. A text of nothing else stays as it is."""
    if "@" not in text or not _HANDLE.search(text):
        return text
    rest = _HANDLE.sub(" ", _RETWEET.sub("", text))
    return rest if any(map(str.isalpha, rest)) else text


def without_quotes(text: str) -> str:
    """A message without the earlier ones that it quotes. One that has no word of its own stays as it is."""
    marked = ">" in text and _MARKED_LINE.search(f"\n{text}")
    named = _SIGN_OF_REPLY.search(text) or "schrieb" in text or ("--" in text and "original message" in text.lower())
    if not (marked or named):
        return text
    own = own_words(text) if "\n" in text else text
    if (":" in own or "--" in own) and (history := _HISTORY.search(own)):
        own = own[: history.start()]
    has_own_words = any(map(str.isalpha, own))
    return own if has_own_words and len(own.split()) < len(text.split()) else text


def visible(text: str) -> str:
    """Without markup and addresses. They yield no words, but would once a part of them had been cut away."""
    text = without_html(_BLOCK_END.sub("\n<", text) if "<" in text else text)
    if ("/" in text and "://" in text) or "www." in text:
        text = _LINK.sub(" ", text)
    if "@" in text:
        *before, last = _MAIL_HOST.split(text)
        text = " ".join([*(part.rstrip(_MAILBOX_CHARACTERS) for part in before), last])
    return text
