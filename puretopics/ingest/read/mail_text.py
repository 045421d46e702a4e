"""What the sender of a message wrote or forwarded, without the earlier messages that a reply quotes."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from itertools import takewhile

_REPLY = r"re|aw|sv|antw|odp|rif|res|回复|答复|返信"
_FORWARD = r"fwd?|wg|tr|rv|enc|转发|転送"
_PREFIXES = re.compile(rf"^(?:(?:{_REPLY}|{_FORWARD})(?:\[\d+\])? ?[:：] *)+", re.IGNORECASE)
#: Servers put tags before it, as in "[EXTERNAL] FW: Rent". "Question re: rent" has none.
_FIRST_PREFIX = re.compile(
    rf"\b(?i:(?P<forward>{_FORWARD}|^i|^vb|^vl|^pd|doorst|пересл)|(?-i:(?<![a-z] ))(?:{_REPLY}))(?:\[\d+\])? ?[:：]"
)
_FORWARD_RULE = re.compile(
    r"[->\s]*(?:(?:begin )?forwarded message|weitergeleitete nachricht|message transféré) ?[-:]", re.IGNORECASE
)
_BRACKETED_ADDRESS = re.compile(r"@[\w.-]+\s?>")

# Saved models cut their documents by the patterns below, through `own_words`: what they match must not change.
_RULE = re.compile(
    r"-{2,} ?(?:original message|forwarded message|ursprüngliche nachricht|weitergeleitete nachricht|"
    r"message d.origine|message transféré|mensaje original|messaggio originale|mensagem original|"
    r"oorspronkelijk bericht|исходное сообщение|原始邮件) ?-{2,}|begin forwarded message:",
    re.IGNORECASE,
)
_FROM = re.compile(r"\*?(?:from|von|de|da|van|från|fra|od|от|发件人|差出人) ?[:：]", re.IGNORECASE)
_FIELD = re.compile(
    r"\*?(?:"
    r"(?P<sent>sent|gesendet|envoyé|enviad[oa](?: el| em)?|inviato|verzonden|skickat|отправлено|发送时间|送信日時)"
    r"|(?P<subject>subject|betreff|objet|asunto|assunto|oggetto|onderwerp|ämne|тема|主题|件名)"
    r"|(?P<to>to|an|à|para|a|aan|till|кому|收件人|宛先)|date|cc|reply-to|datum|fecha) ?[:：]",
    re.IGNORECASE,
)
_WROTE = re.compile(
    r"\b(?:wrote|writes|schrieb|a écrit|escribió|ha scritto|escreveu|schreef|skrev|napisał|пишет|писал)|写道|のメール"
)
_ATTRIBUTION_START = re.compile(r"(?:On|Am|Le|El|Il|Em|Op|Den) .*\d")
_ADDRESS_OR_TIME = re.compile(r"@|\d:\d\d")
_LONGEST_ATTRIBUTION = 300
#: The lines below "From:" in which the other fields of a header are sought.
_HEADER_LINES = 7


class Purpose(Enum):
    """Why a message was sent, which tells what an earlier message inside it is."""

    NEW = auto()
    REPLY = auto()
    FORWARD = auto()


def purpose_of(subject: str, *, is_in_thread: bool = False) -> Purpose:
    """`is_in_thread` if its headers refer to another message, as those of a forward may too."""
    if prefix := _FIRST_PREFIX.search(subject):
        return Purpose.FORWARD if prefix["forward"] else Purpose.REPLY
    return Purpose.REPLY if is_in_thread else Purpose.NEW


def plain_subject(subject: str) -> str:
    return _PREFIXES.sub("", subject)


def cut_replies(body: str, purpose: Purpose) -> tuple[str, bool]:
    """The body without what it quotes, and whether it quoted anything. What it forwards stays, without the header."""
    lines = [line.rstrip() for line in body.split("\n")]
    if purpose is Purpose.NEW and any(map(_FORWARD_RULE.match, lines)):
        purpose = Purpose.FORWARD
    if purpose is Purpose.FORWARD and not any(map(_FROM.match, lines)):  # Some programs mark all of it as a quotation.
        lines = list(map(_unmark, lines))
    cutter = _Cutter(lines, purpose)
    at = 0
    while at < len(lines):
        at = cutter.read(at)
    return _join(cutter.kept), cutter.has_cut


class _Cutter:
    """Goes down the lines of a body. Each method that reads some gives the number of the next."""

    def __init__(self, lines: list[str], purpose: Purpose) -> None:
        self.lines = lines
        self.kept: list[str] = []
        self.has_cut = False
        #: That of the message whose text is being read, which may be a forwarded one.
        self._purpose = purpose
        #: In a new message, ">" may be a prompt or "more than", until a line says who wrote what follows.
        self._marks_quote = purpose is not Purpose.NEW
        self._has_words = False

    def read(self, at: int) -> int:
        line = self.lines[at].lstrip()
        if line.startswith(">"):
            self._marks_quote = self._marks_quote or self._is_writer_near(at)
            if self._marks_quote:
                self.has_cut = True
                return at + 1
        elif _RULE.fullmatch(line) or self._is_header(at):
            is_forwarded = self._purpose is Purpose.FORWARD or _FORWARD_RULE.match(line)
            if self._has_words and not is_forwarded:
                return self._cut_rest()
            return self._read_header(at)
        elif self._is_attribution(at):
            return self._read_attribution(at)
        self.kept.append(self.lines[at])
        self._has_words = self._has_words or any(map(str.isalnum, line))
        return at + 1

    def _is_header(self, at: int) -> bool:
        """Whether a mail program wrote the lines from here. Forms and journeys begin with "From:" too."""
        line = self.lines[at].lstrip()
        if not _FROM.match(line):
            return False
        below = (line.lstrip() for line in self.lines[at + 1 : at + 1 + _HEADER_LINES])
        fields = _match_fields(takewhile(lambda line: not (_FROM.match(line) or _RULE.fullmatch(line)), below))
        if len(fields) < 2:
            return False
        values = {field.lastgroup: field.string[field.end() :] for field in fields}
        if self._purpose is not Purpose.NEW:
            return "@" in line or "sent" in values or "subject" in values
        # These still tell a reply whose subject was changed.
        is_outlooks = {"sent", "to", "subject"} <= values.keys()
        return self._has_words and (is_outlooks or purpose_of(values.get("subject", "")) is Purpose.REPLY)

    def _is_attribution(self, at: int) -> bool:
        if not _is_attribution(self.lines, at):
            return False
        if self._purpose is not Purpose.NEW:
            return True
        if _is_quote_next(self.lines, at):
            return self._marks_quote or self._is_writer_near(at)
        # A program gives the address or the year. "On 3 May at 10:30 your agent wrote:" is the sender's story.
        return bool(re.search(r"@|\d{4}", " ".join(self.lines[max(at - 1, 0) : at + 1])))

    def _is_writer_near(self, at: int) -> bool:
        """Whether the lines about this one say who wrote something, as those at the start of a quotation do."""
        near = "\n".join(line[:_LONGEST_ATTRIBUTION] for line in self.lines[max(at - 3, 0) : at + 3])
        return _names_writer(near)

    def _read_header(self, at: int) -> int:
        """Pass the header of a message that is kept, up to its text."""
        subject = ""
        has_from = bool(_FROM.match(self.lines[at].lstrip()))
        end = at + 1
        while end < len(self.lines):
            line = self.lines[end].lstrip()
            field = _FIELD.match(line)
            if field and field["subject"]:
                subject = line[field.end() :]
            elif _FROM.match(line) and not has_from:  # A second one belongs to the text.
                has_from = True
            elif line and not field:
                break
            end += 1
        self._purpose = purpose_of(subject)
        self._has_words = False
        self._marks_quote = True
        # Only a reply has something to quote. In any other message, marks at its start stand before its own text.
        if self._purpose is not Purpose.REPLY:
            for marked in range(end, len(self.lines)):
                if not self.lines[marked].startswith(">"):
                    break
                self.lines[marked] = _unmark(self.lines[marked])
        return end

    def _read_attribution(self, at: int) -> int:
        above = self.lines[at - 1]
        if self.kept[-1:] == [above] and not above.endswith((".", "!", "?")):
            _drop_wrapped_start(self.kept, self.lines[at].lstrip())
        self._marks_quote = True
        if _is_quote_next(self.lines, at):
            return at + 1
        if self._purpose is Purpose.FORWARD or not self._has_words:
            self._purpose = Purpose.REPLY  # This introduces the text, and the next one what that quotes.
            return at + 1
        return self._cut_rest()

    def _cut_rest(self) -> int:
        """A quotation without marks runs to the end."""
        self.has_cut = True
        return len(self.lines)


def own_words(text: str) -> str:
    """A text of unknown origin without all that looks like a quotation, as saved models cut it."""
    lines = [line.rstrip() for line in text.split("\n")]
    kept: list[str] = []
    in_header = False
    for at, line in enumerate(lines):
        bare = line.lstrip()
        if bare.startswith(">"):
            continue
        is_header = _FROM.match(bare) and len(_match_fields(lines[at + 1 : at + 1 + _HEADER_LINES])) >= 2
        if is_header or _RULE.fullmatch(bare):
            if not in_header and "forward" not in bare.lower():
                break
            in_header = True
        elif in_header and (not bare or _FIELD.match(bare)):
            continue
        elif _is_attribution(lines, at):
            _drop_wrapped_start(kept, bare)
            if not _is_quote_next(lines, at) and any(kept):
                break
        else:
            in_header = False
            kept.append(line)
    return _join(kept)


def is_form(text: str) -> bool:
    """Whether its "From:" is the writer's own, as in a contact form or a journey, and it quotes nothing."""
    has_from = any(_FROM.match(line.lstrip()) for line in text.split("\n")[:-1])
    return has_from and not cut_replies(text, Purpose.NEW)[1]


def introduces_quotation(line: str) -> bool:
    """Such as "Ann wrote:" or "3 March, Ann <ann@example.org>:"."""
    return _may_introduce(line) and _names_writer(line)


def _names_writer(text: str) -> bool:
    return bool(_WROTE.search(text) or _BRACKETED_ADDRESS.search(text))


def _may_introduce(line: str) -> bool:
    return line.endswith((":", "：")) and len(line) <= _LONGEST_ATTRIBUTION


def _is_attribution(lines: list[str], at: int) -> bool:
    """Such as "On 3 March 2025, Ann <ann@example.org> wrote:", which may be wrapped over two lines."""
    line = lines[at].strip()
    if not _may_introduce(line):
        return False
    if _is_quote_next(lines, at):
        return bool(_WROTE.search(line) or _ADDRESS_OR_TIME.search(line))
    whole = line if _ATTRIBUTION_START.match(line) or not at else f"{lines[at - 1][:_LONGEST_ATTRIBUTION]} {line}"
    return bool(_WROTE.search(line) and _ATTRIBUTION_START.match(whole) and _ADDRESS_OR_TIME.search(whole))


def _drop_wrapped_start(kept: list[str], attribution: str) -> None:
    if kept and _ATTRIBUTION_START.match(kept[-1]) and not _ATTRIBUTION_START.match(attribution):
        kept.pop()


def _match_fields(lines: Iterable[str]) -> list[re.Match[str]]:
    return list(filter(None, (_FIELD.match(line.lstrip()) for line in lines)))


def _is_quote_next(lines: list[str], at: int) -> bool:
    return next(filter(None, lines[at + 1 : at + 5]), "").lstrip().startswith(">")


def _unmark(line: str) -> str:
    return re.sub("^> ?", "", line)


def _join(lines: list[str]) -> str:
    """Outlook draws a line of underscores above what it quotes."""
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip().rstrip("_").rstrip()
