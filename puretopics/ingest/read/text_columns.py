"""Find which columns of a table hold the text."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from puretopics.advice import Action, Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_kinds import FEW_ANSWERS, count_answers, find_picking
from puretopics.ingest.read.column_names import (
    count_words,
    find_id_column,
    fold,
    match_column,
    match_label,
    names_text,
    require_column,
)
from puretopics.ingest.read.question_titles import asks
from puretopics.ingest.records import ReadOptions
from puretopics.notices import listed

#: The values of each column in the first rows, without the empty ones.
Cells = dict[str, list[Any]]

#: A column stands out as the text if it has this many times the words of every other.
_LEAD = 3
#: Prose has at least so many words a cell. Names, dates and places have fewer.
_PROSE_WORDS = 3
#: What a title or a body may be that of, as in "ticket title".
_ITEM = "(?:issue|ticket|case|incident|request|task|bug|article|document|post|review|email|message|system)?"
#: The likeliest first.
_TITLES = [
    re.compile(_ITEM + name)
    for name in (
        "(?:title|titel|titre|t[ií]tulo|titolo|headline)",
        "(?:shortdescription|kurzbeschreibung)",
        "(?:subject|betreff|objet|sujet|asunto|assunto|oggetto|onderwerp|件名|тема)",
        "(?:summary|zusammenfassung|résumé|resumen|resumo)",
    )
]
_BODY = re.compile(
    _ITEM + "(?:description|body|content|details|abstract(?:note)?|(?:self|body|full)?text|message|review|"
    "beschreibung|descripci[oó]n|descrição|descrizione|beschrijving|omschrijving|описание|説明|描述)"
)
#: What follows a ticket or a paper, and may be longer than it, but is not it.
_APPENDIX = re.compile(
    "comment|kommentar|note|resolution|customfield|attachment|work|watcher|environment|"
    "project|reference|citation|author|affiliation|address|funding|keyword"
)
#: Where a prefix may end: "inc_", "Case: ", or "Inc" in "IncShortDescription". A dot ends the name of a parent.
_PREFIX_END = re.compile(r"[ _:-]+|(?<=[a-z])(?=[A-Z])")
_LONGEST_PREFIX = 40
_NO_OPTIONS = ReadOptions()


def requested_columns(
    source: str, names: Sequence[str], labels: Mapping[str, str], sample: Sequence[dict[str, Any]], options: ReadOptions
) -> list[str]:
    """The columns that the user named, now or when the model was fitted; none if the table must tell."""
    if options.text_columns:
        return [
            _position(wanted, names)
            or match_label(wanted, names, labels)
            or require_column(source, wanted, names, "text_column")
            for wanted in options.text_columns
        ]
    # A model that was fitted on a column's position finds it again, also where a header is now recognised.
    places = [_position(wanted, names) or "" for wanted in options.preferred_text_columns]
    are_prose = all(_is_prose([record.get(name) for record in sample]) for name in places)
    fitted = [match_label(wanted, names, labels) or wanted for wanted in options.preferred_text_columns]
    return _all_of(fitted, names) or (places if are_prose else [])


def detect_columns(
    source: str, names: Sequence[str], sample: Sequence[dict[str, Any]], options: ReadOptions
) -> list[str]:
    """The columns that hold the text, to judge by their names and the first records."""
    if as_fitted := _all_of(options.detected_columns or (), names):
        return as_fitted
    id_column = find_id_column(source, names, options)
    candidates = [name for name in names if name != id_column] or list(names)
    if len(candidates) == 1:
        return candidates
    cells: Cells = {name: [] for name in candidates}
    for record in sample:
        for name in record.keys() & cells.keys():
            if record[name]:
                cells[name].append(record[name])

    evident, rivals = _evident(cells, options)
    if evident and options.detected_columns is None:
        return [evident]
    chosen = _choose(cells, evident, options)
    for prefix in _export_prefixes(cells, chosen, options):
        bare = {name.removeprefix(prefix): values for name, values in cells.items() if name.startswith(prefix)}
        found = _choose(bare, _evident(bare, options)[0], options)
        if len(found) > len(chosen):
            return [prefix + name for name in found]
    if not chosen:
        raise _no_text_column(source, names, rivals)
    return chosen


def is_item(columns: Sequence[str]) -> bool:
    """Whether these are the title and the body of a ticket, an article or a post."""
    if len(columns) != 2:
        return False
    title, body = map(fold, columns)
    return (
        any(form.search(title) for form in _TITLES) and bool(_BODY.search(body)) and not any("?" in c for c in columns)
    )


def is_usual(name: str, options: ReadOptions = _NO_OPTIONS) -> bool:
    """Whether this is a usual name for a title or a text."""
    return _names_title(name) or bool(_BODY.fullmatch(fold(name))) or names_text(name, options)


def _choose(cells: Cells, evident: str | None, options: ReadOptions) -> list[str]:
    """The text columns by the first rule that applies; none if no rule does."""
    if joined := _title_and_body(cells, evident):
        return joined
    # The wordiest columns of a survey may be those of its fixed choices.
    if evident and (names_text(_own_name(evident), options) or not _is_choice(cells[evident])):
        return [evident]
    prose = _prose_columns(cells)
    questions = [name for name in prose if asks(name)]
    if prose and (len(prose) == 1 or 2 * len(questions) >= len(prose)):
        return list(prose)
    main = [name for name in prose if not is_appendix(name)]
    if len(main) == 1 and _names_title(_own_name(main[0])):
        return main
    likeliest = _evident(prose, options)[0] or evident
    return [likeliest] if likeliest else []


def _export_prefixes(cells: Cells, chosen: list[str], options: ReadOptions) -> list[str]:
    """The prefixes that only hide a usual name, as a table's name does in "inc_short_description".

    Such a prefix is on the chosen columns and on all the prose, since "product_" does tell "product_description"
    from "complaint". If no column could be chosen, appendices may lack it.
    """

    prefixes = {
        name[: cut.end()]
        for name in cells
        for cut in _PREFIX_END.finditer(name[:_LONGEST_PREFIX])
        if is_usual(name[cut.end() :], options) and not is_usual(name, options)
    }
    if not prefixes:
        return []
    prose = list(_prose_columns(cells))
    main = [name for name in prose if not is_appendix(name)]
    wordy = chosen + prose if chosen else main or prose
    return [prefix for prefix in sorted(prefixes) if wordy and all(name.startswith(prefix) for name in wordy)]


def _no_text_column(source: str, names: Sequence[str], rivals: list[str]) -> PureTopicsError:
    doubt = f"{listed(rivals)} could each be the text" if len(rivals) > 1 else "no column seems to hold text"
    remedy = Message("Choose with ", Setting("text_column"), "; several are joined.")
    if len(rivals) > 1:
        remedy = Message(remedy, " If they are a survey's questions, code each on its own: ", Action("survey"))
    if not rivals:
        remedy = Message(remedy, " If it is a table of word counts, give ", Setting("input_format", "counts"), ".")
    return PureTopicsError(f"{source}: {doubt}. Its columns are {listed(names)}. ", remedy)


def _position(wanted: str, names: Sequence[str]) -> str | None:
    """The column at this position from 1, if `wanted` is a number and no column's name."""
    is_position = re.fullmatch("[1-9][0-9]{0,5}", wanted) and match_column(wanted, names) is None
    return names[int(wanted) - 1] if is_position and int(wanted) <= len(names) else None


def _all_of(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    """The wanted columns if the table has them all, and otherwise none."""
    found = [match_column(name, names) for name in wanted]
    return [name for name in found if name] if all(found) else []


def _total_words(values: list[Any]) -> int:
    return sum(map(count_words, values))


def _evident(cells: Cells, options: ReadOptions) -> tuple[str | None, list[str]]:
    """The one column that stands out by its name or its words, if any does, and the wordiest columns."""
    if name := match_column("text", cells):
        return name, [name]
    words = {name: _total_words(values) for name, values in cells.items()}
    most = max(words.values(), default=0)
    rivals = [name for name in cells if words[name] * _LEAD > most]
    named = [name for name in rivals if names_text(_own_name(name), options)]
    if len(named) == 1:
        return named[0], rivals
    if len(rivals) == 1 and any(count_words(value) > 1 for value in cells[rivals[0]]):
        return rivals[0], rivals
    return None, rivals


def _title_and_body(cells: Cells, evident: str | None) -> list[str]:
    """The two halves of a ticket, an article or a post. Nested ones, as in "fields.summary", must be siblings."""
    for siblings in _siblings(cells):
        bodies = [name for name, own in siblings.items() if _BODY.fullmatch(own)]
        titles = [name for form in _TITLES for name, own in siblings.items() if form.fullmatch(own)]
        titles = [name for name in titles if _is_title(cells[name])]
        if not (titles and bodies):
            continue
        title = titles[0]
        body = evident if evident in bodies else max(bodies, key=lambda name: _total_words(cells[name]))
        if fold(body) == "text" and len(cells[body]) >= 0.95 * len(cells[title]):
            return []  # A column of that name is the whole text, unless it leaves rows with only a title.
        if not evident or evident in (body, *titles) or is_appendix(evident) or _is_choice(cells[evident]):
            return [title, body]
    return []


def _siblings(cells: Cells) -> list[dict[str, str]]:
    """The columns of each parent, the outermost first, with their own names folded. Lists are left out."""
    by_parent: dict[str, dict[str, str]] = defaultdict(dict)
    for name, values in cells.items():
        if not any(isinstance(value, list) for value in values):
            parent, _, own = name.rpartition(".")
            by_parent[parent][name] = fold(own)
    return [by_parent[parent] for parent in sorted(by_parent, key=lambda parent: (len(parent), parent))]


def _own_name(name: str) -> str:
    """Of a nested column such as "fields.summary", the last part."""
    return name.rpartition(".")[2]


def _names_title(name: str) -> bool:
    return any(form.fullmatch(fold(name)) for form in _TITLES)


def is_appendix(name: str) -> bool:
    return bool(_APPENDIX.search(fold(name)))


def _prose_columns(cells: Cells) -> Cells:
    return {name: values for name, values in cells.items() if _is_prose(values) and not _is_choice(values)}


def _is_title(values: list[Any]) -> bool:
    """A "subject" may as well be a class, and a "title" be Dr or Ms."""
    texts = [value for value in values if isinstance(value, str)]
    distinct = len(set(texts))
    return _total_words(texts) > 0 and (2 * distinct > len(texts) or _total_words(texts) >= 2 * len(texts))


def _is_prose(values: list[Any]) -> bool:
    distinct = list(dict.fromkeys(value for value in values if isinstance(value, str)))
    return bool(distinct) and _total_words(distinct) >= _PROSE_WORDS * len(distinct)


def _is_choice(values: list[Any]) -> bool:
    answers = count_answers([value for value in values if isinstance(value, str)])
    return answers.total() >= FEW_ANSWERS and find_picking(answers) is not None
