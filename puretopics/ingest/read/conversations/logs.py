"""A table with a column of logged conversations: each is one document, by default what the user wrote."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import fold, is_sentence, match_column, names_text
from puretopics.ingest.read.conversations.log_turns import parse_turns
from puretopics.ingest.read.conversations.names import ASSISTANT, SYSTEM, TOOL, USER
from puretopics.ingest.read.conversations.speakers import (
    ALL,
    describe_absence,
    is_named,
    wanted_speakers,
    warn_of_no_speakers,
)
from puretopics.ingest.read.table import Record, Table, as_typed
from puretopics.ingest.read.text_columns import detect_columns, requested_columns
from puretopics.notices import Notify, listed, quoted

_USUAL_NAME = re.compile(r"(?:.*\.)?(?:(?:chat)?messages|conversations?|dialog(?:ue)?s?|chat|turns|transcript)")
#: So many cells of a column are tried as a list of turns.
_TRIED_CELLS = 5
_EMPTY_CELLS = ("", "[]")


@dataclass(frozen=True)
class _Log:
    """The column that holds the conversations, and the roles that its first rows have."""

    column: str
    roles: Sequence[str]

    @property
    def text_column(self) -> str:
        return f"{self.column}.text"


def with_conversations(table: Table, notify: Notify) -> Table:
    """The table with the chosen speakers' words as its text, if its text is a log of chats; otherwise as it is."""
    options = table.options
    log = _find_log(table)
    asked = requested_columns(table.source, table.names, table.labels, table.sample, options) if log else []
    if log is None or not (log.column in asked if asked else _is_the_text(table, log, notify)):
        warn_of_no_speakers(table.source, options, notify)
        return table
    records = _add_text(table, log, _choose_roles(table, log, notify))
    text_columns = tuple(log.text_column if name == log.column else name for name in asked or [log.column])
    chats = Table(table.source, records, replace(options, text_columns=text_columns), table.unit)
    chats.detected_columns = () if asked else (log.column,)
    return chats


def _find_log(table: Table) -> _Log | None:
    """A column with a usual name may have any speakers. Another must have a user and an assistant, or be asked for."""
    options = table.options
    asked = (*options.text_columns, *options.preferred_text_columns, *(options.detected_columns or ()))
    named = list(filter(None, (match_column(name, table.names) for name in asked)))
    named += [name for name in table.names if _USUAL_NAME.fullmatch(fold(name))]
    for name in dict.fromkeys(chain(named, table.names)):
        cells = [record[name] for record in table.sample if record.get(name) not in (None, [], *_EMPTY_CELLS)]
        if not any(map(parse_turns, cells[:_TRIED_CELLS])):
            continue
        if isinstance(cells[0], str) and not (options.reads_conversations or options.speakers):
            continue  # An older model read such a cell as it stands.
        roles = list(dict.fromkeys(turn.role for cell in cells for turn in parse_turns(cell) or ()))
        if name in named or {USER, ASSISTANT} <= set(roles):
            return _Log(name, roles)
    return None


def _is_the_text(table: Table, log: _Log, notify: Notify) -> bool:
    """Whether the log is to be read, and not another column, where none is asked for."""
    options = table.options
    if options.speakers:
        return True
    fitted = [match_column(name, table.names) for name in options.detected_columns or ()]
    if fitted and all(fitted):
        return log.column in fitted
    if not _has_other_text(table, log):
        return True
    setting = Setting("text_column", log.column)
    notify(Message(f"{table.source}: to read its conversations in place of its text, give ", setting, "."))
    return False


def _has_other_text(table: Table, log: _Log) -> bool:
    """A column of sentences with a usual name, such as a ticket's description. For an older model, any that it read."""
    if not table.options.reads_conversations:
        try:
            return log.column not in detect_columns(table.source, table.names, table.sample, table.options)
        except PureTopicsError:
            return False
    for name in table.names:
        if name != log.column and names_text(name, table.options):
            n_sentences = sum(
                isinstance(cell := record.get(name), str) and is_sentence(cell) for record in table.sample
            )
            if 2 * n_sentences > len(table.sample):
                return True
    return False


def _choose_roles(table: Table, log: _Log, notify: Notify) -> Callable[[str], bool]:
    """What tells whether the turns of a role are read."""
    wanted = wanted_speakers(table.options)

    def is_wanted(role: str) -> bool:
        if not wanted:  # Some logs have people's names in place of "user".
            return role == USER if USER in log.roles else role not in (ASSISTANT, SYSTEM, TOOL)
        return is_named(role, wanted) or (ALL in wanted and role not in (SYSTEM, TOOL))

    read = list(filter(is_wanted, log.roles))
    others = [role for role in log.roles if role not in read]
    if wanted and not read and not {USER, ASSISTANT} & set(wanted):
        raise PureTopicsError(describe_absence(table.source, table.options, log.roles))
    whose = listed(read or wanted or [USER], 6)
    notice = Message(f"{table.source}: a document is one conversation of {quoted(log.column)}, as written by {whose}.")
    if others and not wanted:
        notice = Message(notice, f" For {listed([*others[:5], ALL])}, give ", Setting("speaker"), ".")
    notify(notice)
    return is_wanted


def _add_text(table: Table, log: _Log, is_wanted: Callable[[str], bool]) -> Iterator[Record]:
    """Like any text column, the log stays only if it is to be kept."""
    for place, record in table.records:
        cell = record.get(log.column) if table.options.keep_text_columns else record.pop(log.column, None)
        turns = parse_turns(cell) or []
        if not turns and as_typed(cell).strip() not in _EMPTY_CELLS:
            raise PureTopicsError(
                f"{table.source}, {table.unit} {place}: {quoted(log.column)} is not a whole list of turns, but "
                f'{quoted(cell)}. Write it like [{{"role": "user", "content": "..."}}].'
            )
        record[log.text_column] = "\n\n".join(turn.text for turn in turns if turn.text and is_wanted(turn.role))
        yield place, record
