"""What the names of columns mean, and which column a name given by the user stands for."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.text.unicode_blocks import UNSPACED_LETTERS
from puretopics.notices import listed, quoted

#: A cell of this many characters is not looked at as a name.
LONGEST_NAME = 200
_TEXT_NAMES = re.compile(
    "(?:full|raw|clean|review|comment|tweet|message|article|body)?"
    "(?:text|body|content|abstract|document|message|review|comment|tweet|article|description|sentence|"
    "token|feedback|texte|texto|testo|tekst|inhalt|текст|文本|内容|正文|本文)s?"
)
_ID_NAMES = ("id", "docid", "documentid")
#: The last word of a short name says what the column holds: "order no". Some say so as the first: "id cliente".
_CODE_NAMES = re.compile(
    r"(?:\w+ ){0,2}(?:ids?|\w*(?:user|ticket|order|customer|case|doc|uu|gu)id|key|\w*code|zip|postal|plz|cep|fips|"
    r"\w*phone|tel|telefon|mobile|fax|version|ver|isbn|issn|pmid|sku|ean|upc|account|ref|no|nr|number)"
    r"(?: \d)?|(?:id|code|código)(?: \w+){1,2}|release|build|.*\b(?:zip|post ?code|postal code|phone number)\b.*"
)
#: Two characters of a script without spaces count as a word.
_WORD = re.compile(rf"[{UNSPACED_LETTERS}]{{1,2}}|(?<!\S)[^\w\s]*+[^\W\d_][^\s{UNSPACED_LETTERS}]*+")


def fold(name: str) -> str:
    """A column name without regard to case, spaces, punctuation or the form of its accents."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_\-\"'\ufeff\u200b]+", "", folded)


def is_requested(name: str, options: ReadOptions) -> bool:
    """Whether this is "text", or a column that the user or a model asks for."""
    fitted = (*options.preferred_text_columns, *(options.detected_columns or ()))
    wanted = (*options.text_columns, *fitted, options.id_column or options.preferred_id_column or "text", "text")
    # A small number is a position, and a cell that holds the same number is no header.
    return fold(name) in map(fold, wanted) and not re.fullmatch("[0-9]{1,3}", name)


def names_text(name: str, options: ReadOptions) -> bool:
    """Whether this is a usual name for a text column, or one that the user asked for."""
    return bool(_TEXT_NAMES.fullmatch(fold(name))) or is_requested(name, options)


def names_id(name: str) -> bool:
    return fold(name) in _ID_NAMES


def names_code(name: str) -> bool:
    """Whether digits under this name are a label, such as a postcode or an order's number, and no amount."""
    return bool(_CODE_NAMES.fullmatch(" ".join(split_name(name.replace("#", " no ")))))


def split_name(name: str) -> list[str]:
    """Its words in lower case: "createdAt" and "Created_at" have the same."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_known(cell: str, options: ReadOptions) -> bool:
    """Whether a cell names a text or an id, and so may be part of a header."""
    return len(cell) < LONGEST_NAME and (names_text(cell, options) or names_id(cell))


def count_words(value: Any) -> int:
    """The words at the beginning of a text or a list of tokens. Numbers are no words."""
    if isinstance(value, list):
        return sum(count_words(item) for item in value[:500] if isinstance(item, str))
    return len(_WORD.findall(value[:3000])) if isinstance(value, str) else 0


def is_sentence(value: Any) -> bool:
    """Whether a value has too many words for a name or a label."""
    return count_words(value) > 4


def match_column(wanted: str, names: Collection[str]) -> str | None:
    """The column that a name given by the user means. Every option that names a column goes through here.

    It is the one spelled so; else the first that differs only in case and outer spaces; else the only one
    that differs in inner spaces, hyphens, underscores or quotes too.
    """
    if wanted in names:
        return wanted
    plain = wanted.strip().casefold()
    folded = fold(wanted)
    alike = [name for name in names if name.strip().casefold() == plain][:1]
    alike = alike or [name for name in names if fold(name) == folded]
    return alike[0] if len(alike) == 1 else None


def match_label(wanted: str, names: Collection[str], labels: Mapping[str, str]) -> str | None:
    """The column that `wanted` names, or else the only one that has it as its label."""
    labelled = [name for name in names if name in labels and fold(labels[name]) == fold(wanted)]
    return match_column(wanted, names) or (labelled[0] if len(labelled) == 1 else None)


def column_values(batch: Batch, wanted: str) -> list[str]:
    """A batch's values in the column that `wanted` means; empty ones if it has no such column."""
    name = match_column(wanted, batch.metadata)
    return [""] * len(batch) if name is None else batch.metadata[name]


def require_column(source: str, wanted: str, names: Sequence[str], setting: str) -> str:
    """The column that `wanted` means, which was given as the parameter `setting`."""
    if (name := match_column(wanted, names)) is None:
        raise PureTopicsError(
            f"{source} has no column {quoted(wanted)}. Its columns are {listed(names)}; give one with ",
            Setting(setting),
            ".",
        )
    return name


def find_id_column(source: str, names: Sequence[str], options: ReadOptions) -> str | None:
    if options.id_column is not None:
        return require_column(source, options.id_column, names, "id_column")
    usual = filter(None, (options.preferred_id_column, *_ID_NAMES))
    return next(filter(None, (match_column(name, names) for name in usual)), None)
