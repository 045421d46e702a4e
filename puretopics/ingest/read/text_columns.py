"""Find which columns of a table hold the text."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.columns import count_words, find_id_column, fold, match_column, names_text, require_column
from puretopics.ingest.records import ReadOptions
from puretopics.notices import listed

#: The values of each column in the first rows, without the empty ones.
Cells = dict[str, list[Any]]

#: A column stands out as the text if it has this many times the words of every other.
_LEAD = 3
#: Prose has at least so many words a cell. Names, dates and places have fewer.
_PROSE_WORDS = 3
_OWNER = "(?:issue|ticket|case|incident|request|task|bug|article|document|post|review|email|message|system)?"
#: The likeliest first.
_TITLES = [
    re.compile(_OWNER + name)
    for name in (
        "(?:title|titel|titre|t[ií]tulo|titolo|headline)",
        "(?:shortdescription|kurzbeschreibung)",
        "(?:subject|betreff|objet|sujet|asunto|assunto|oggetto|onderwerp|件名|тема)",
        "(?:summary|zusammenfassung|résumé|resumen|resumo)",
    )
]
_BODY = re.compile(
    _OWNER + "(?:description|body|content|details|abstract(?:note)?|(?:self|body|full)?text|message|review|"
    "beschreibung|descripci[oó]n|descrição|descrizione|beschrijving|omschrijving|описание|説明|描述)"
)
#: What follows a ticket or a paper, and may be longer than it, but is not it.
_APPENDIX = re.compile(
    "comment|kommentar|note|resolution|customfield|attachment|work|watcher|environment|"
    "project|reference|citation|author|affiliation|address|funding|keyword"
)
_QUESTION = re.compile(r"^Q(?:ID)?\d|[?？؟]|^(?:\S+ +){3}\S")


def requested_columns(
    source: str, names: Sequence[str], sample: Sequence[dict[str, Any]], options: ReadOptions
) -> list[str]:
    """The columns that the user named, now or when the model was fitted; none if the table must tell."""
    if options.text_columns:
        return [
            _position(wanted, names) or require_column(source, wanted, names, "--text-column")
            for wanted in options.text_columns
        ]
    # A model that was fitted on a column's position finds it again, also where a header is now recognised.
    places = [_position(wanted, names) or "" for wanted in options.preferred_text_columns]
    are_prose = all(_is_prose([record.get(name) for record in sample]) for name in places)
    return _all_of(options.preferred_text_columns, names) or (places if are_prose else [])


def detect_columns(
    source: str, names: Sequence[str], sample: Sequence[dict[str, Any]], options: ReadOptions
) -> list[str]:
    if as_fitted := _all_of(options.detected_columns or (), names):
        return as_fitted
    id_column = find_id_column(source, names, options)
    cells: Cells = {name: [] for name in names if name != id_column} or {name: [] for name in names}
    if len(cells) == 1:
        return list(cells)
    for record in sample:
        for name in record.keys() & cells.keys():
            if record[name]:
                cells[name].append(record[name])

    evident, rivals = _evident(cells, options)
    if evident and options.detected_columns is None:
        return [evident]
    if joined := _title_and_body(cells, evident):
        return joined
    if evident and (names_text(evident.rpartition(".")[2], options) or not _is_choice(cells[evident])):
        return [evident]
    # The wordiest columns of a survey may be those of its fixed choices.
    prose = {name: values for name, values in cells.items() if _is_prose(values) and not _is_choice(values)}
    if prose and (len(prose) == 1 or 2 * sum(bool(_QUESTION.search(name)) for name in prose) >= len(prose)):
        return list(prose)
    own = [name for name in prose if not _APPENDIX.search(fold(name))]
    if len(own) == 1 and any(form.fullmatch(fold(own[0])) for form in _TITLES):
        return own
    if evident := _evident(prose, options)[0] or evident:
        return [evident]
    doubt = f"{listed(rivals)} could each be the text" if len(rivals) > 1 else "no column seems to hold text"
    raise PureTopicsError(
        f"{source}: {doubt}. Its columns are {listed(names)}. Choose with --text-column, and repeat it to join "
        "several (in Python, text_column)."
        + (" If it is a table of word counts, give --input-format counts." if not rivals else "")
    )


def _position(wanted: str, names: Sequence[str]) -> str | None:
    is_position = re.fullmatch("[1-9][0-9]{0,5}", wanted) and match_column(wanted, names) is None
    return names[int(wanted) - 1] if is_position and int(wanted) <= len(names) else None


def _all_of(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    found = [match_column(name, names) for name in wanted]
    return [name for name in found if name] if all(found) else []


def _words(values: list[Any]) -> int:
    return sum(map(count_words, values))


def _evident(cells: Cells, options: ReadOptions) -> tuple[str | None, list[str]]:
    """The one column that stands out by its name or its words, if any does, and the wordiest columns."""
    if name := match_column("text", cells):
        return name, [name]
    words = {name: _words(values) for name, values in cells.items()}
    most = max(words.values(), default=0)
    rivals = [name for name in cells if words[name] * _LEAD > most]
    named = [name for name in rivals if names_text(name.rpartition(".")[2], options)]
    if len(named) == 1:
        return named[0], rivals
    if len(rivals) == 1 and any(count_words(value) > 1 for value in cells[rivals[0]]):
        return rivals[0], rivals
    return None, rivals


def _title_and_body(cells: Cells, evident: str | None) -> list[str]:
    """The two halves of a ticket, an article or a post. Nested ones, as in "fields.summary", must be siblings."""
    parts = {name: name.rpartition(".") for name in cells if not any(isinstance(v, list) for v in cells[name])}
    for parent in sorted({part[0] for part in parts.values()}, key=lambda parent: (len(parent), parent)):
        own = {name: fold(part[2]) for name, part in parts.items() if part[0] == parent}
        bodies = [name for name in own if _BODY.fullmatch(own[name])]
        titles = [name for form in _TITLES for name in own if form.fullmatch(own[name]) and _is_title(cells[name])]
        if not (titles and bodies):
            continue
        title, body = titles[0], evident if evident in bodies else max(bodies, key=lambda name: _words(cells[name]))
        if fold(body) == "text" and len(cells[body]) >= 0.95 * len(cells[title]):
            return []  # A column of that name is the whole text, unless it leaves rows with only a title.
        if not evident or evident in (body, *titles) or _APPENDIX.search(fold(evident)) or _is_choice(cells[evident]):
            return [title, body]
    return []


def _is_title(values: list[Any]) -> bool:
    """A "subject" may as well be a class, and a "title" be Dr or Ms."""
    texts = [value for value in values if isinstance(value, str)]
    distinct = len(set(texts))
    return _words(texts) > 0 and (2 * distinct > len(texts) or _words(texts) >= 2 * len(texts))


def _is_prose(values: list[Any]) -> bool:
    distinct = list(dict.fromkeys(value for value in values if isinstance(value, str)))
    return bool(distinct) and _words(distinct) >= _PROSE_WORDS * len(distinct)


def _is_choice(values: list[Any]) -> bool:
    """Whether the cells were picked from a list, one or several at a time, so that nearly all come again."""
    parts = Counter(
        part.strip() for value in values if isinstance(value, str) for part in re.split("[;,]", value[:500])
    )
    once = _words([part for part, times in parts.items() if times == 1])
    return len(values) >= 10 and 5 * once < sum(count_words(part) * times for part, times in parts.items())
