"""What the sender of a message wrote: HTML as text, and no quoted replies."""

import re
from html.parser import HTMLParser

_REPLY = r"re|aw|sv|antw|odp|rif|res|回复|答复|返信"
_FORWARD = r"fwd?|wg|tr|rv|enc|转发|転送"
_PREFIXES = re.compile(rf"^(?:(?:{_REPLY}|{_FORWARD})(?:\[\d+\])? ?[:：] *)+", re.IGNORECASE)
_IS_FORWARD = re.compile(rf"(?:\[[^\]]*\] *)?(?:{_FORWARD}) ?[:：]", re.IGNORECASE)
_RULE = re.compile(
    r"-{2,} ?(?:original message|forwarded message|ursprüngliche nachricht|weitergeleitete nachricht|"
    r"message d.origine|message transféré|mensaje original|messaggio originale|mensagem original|"
    r"oorspronkelijk bericht|исходное сообщение|原始邮件) ?-{2,}|begin forwarded message:",
    re.IGNORECASE,
)
_FROM = re.compile(r"\*?(?:from|von|de|da|van|från|fra|od|от|发件人|差出人) ?[:：]", re.IGNORECASE)
_FIELD = re.compile(
    r"\*?(?:sent|date|to|cc|subject|reply-to|gesendet|datum|an|betreff|envoyé|à|objet|enviad[oa](?: el| em)?|fecha|"
    r"para|asunto|assunto|inviato|a|oggetto|verzonden|aan|onderwerp|skickat|till|ämne|отправлено|кому|тема|"
    r"发送时间|收件人|主题|送信日時|宛先|件名) ?[:：]",
    re.IGNORECASE,
)
_WROTE = re.compile(
    r"\b(?:wrote|writes|schrieb|a écrit|escribió|ha scritto|escreveu|schreef|skrev|napisał|пишет|писал)|写道|のメール"
)
_ATTRIBUTION_START = re.compile(r"(?:On|Am|Le|El|Il|Em|Op|Den) .*\d")
_BLOCKS = {
    "br",
    "p",
    "div",
    "li",
    "tr",
    "td",
    "th",
    "hr",
    "pre",
    "table",
    "blockquote",
    *(f"h{n}" for n in range(1, 7)),
}


def plain_subject(subject: str) -> str:
    return _PREFIXES.sub("", subject)


def own_words(body: str, subject: str) -> str:
    """The body without what it quotes. What it forwards is kept, without the headers."""
    is_forward = bool(_IS_FORWARD.match(subject))
    lines = [line.rstrip() for line in body.split("\n")]
    if is_forward and not any(map(_FROM.match, lines)):  # Some programs mark all of it as a quotation.
        lines = [re.sub("^> ?", "", line) for line in lines]
    kept: list[str] = []
    in_headers = False
    for at, line in enumerate(lines):
        bare = line.lstrip()
        if bare.startswith(">"):
            continue
        if _RULE.fullmatch(bare) or (_FROM.match(bare) and _has_fields(lines[at + 1 : at + 8])):
            if not in_headers and not is_forward and "forward" not in bare.lower():
                break
            is_forward, in_headers = False, True  # What the forwarded message quotes goes as well.
        elif in_headers and (not bare or _FIELD.match(bare)):
            continue
        elif _is_attribution(lines, at):
            if kept and _ATTRIBUTION_START.match(kept[-1]) and not _ATTRIBUTION_START.match(bare):
                kept.pop()  # It was wrapped.
            if not _is_quote_next(lines, at) and any(kept):
                break  # The quotation has no marks, and runs to the end.
        else:
            in_headers = False
            kept.append(line)
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip().rstrip("_").rstrip()


def _has_fields(lines: list[str]) -> bool:
    return sum(bool(_FIELD.match(line.lstrip())) for line in lines) >= 2


def _is_quote_next(lines: list[str], at: int) -> bool:
    return next(filter(None, lines[at + 1 : at + 5]), "").lstrip().startswith(">")


def _is_attribution(lines: list[str], at: int) -> bool:
    """Such as "On 3 March 2025, Ann <ann@example.org> wrote:", which may be wrapped over two lines."""
    line = lines[at].strip()
    if not line.endswith((":", "：")) or len(line) > 300:
        return False
    if _is_quote_next(lines, at):
        return bool(_WROTE.search(line) or re.search(r"@|\d:\d\d", line))
    whole = line if _ATTRIBUTION_START.match(line) or not at else f"{lines[at - 1][:300]} {line}"
    return bool(_WROTE.search(line) and _ATTRIBUTION_START.match(whole) and re.search(r"@|\d:\d\d", whole))


class _Text(HTMLParser):
    """A quotation gets the marks that it would have in plain text."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[list[str]] = [[]]
        self._hidden = self._preformatted = False
        self._quotes = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden = tag in ("style", "script", "title")
        self._preformatted |= tag == "pre"
        self._quotes += tag == "blockquote"
        if tag in _BLOCKS:
            self.lines.append([])

    def handle_endtag(self, tag: str) -> None:
        self._hidden = False
        self._preformatted &= tag != "pre"
        self._quotes = max(self._quotes - (tag == "blockquote"), 0)
        if tag in _BLOCKS:
            self.lines.append([])

    def handle_data(self, data: str) -> None:
        for at, text in enumerate(data.split("\n") if self._preformatted else [data]):
            self.lines += [[]] * bool(at)
            if not self._hidden and (self.lines[-1] or text.strip()):
                self.lines[-1].append(text if self.lines[-1] or not self._quotes else f"> {text}")

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """Outlook's <![if ...]>, and whatever else begins so, is a comment. The base class raises on some."""
        return self.parse_bogus_comment(i)


def html_text(html: str) -> str:
    parser = _Text()
    # No tag ends after the last ">", and the parser takes quadratic time to find that out.
    tags, end, rest = html.rpartition(">")
    parser.feed(tags + end + rest.replace("<", "&lt;"))
    parser.close()
    return "\n".join(" ".join("".join(line).split()) for line in parser.lines if line)
