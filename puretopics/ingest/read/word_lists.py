"""The words that name the columns of a count matrix."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.decoding import Text, without_surrogates
from puretopics.ingest.read.streams import open_bytes
from puretopics.notices import Notify, quoted


def companion_vocabularies(path: str) -> list[str]:
    """Where gensim, the UCI collection and LDA-C keep the words of a corpus file."""
    folder, name = os.path.split(path)
    plain = re.sub(r"\.(gz|bz2|xz)$", "", name)
    names = [f"{name}.vocab", f"{plain}.vocab", f"{plain}.vocab{name[len(plain) :]}"]
    names.append(f"{os.path.splitext(plain)[0]}.vocab")
    if plain.startswith("docword."):
        names.append("vocab." + plain.removeprefix("docword."))
    return [os.path.join(folder, name) for name in names]


def read_small_file(path: str, encoding: str | None, notify: Notify, setting: Setting) -> list[str]:
    """The lines of a file that a setting names."""
    try:
        with open(path, "rb") as file, open_bytes(path, file) as data:
            return list(Text(data, encoding, notify).lines())
    except OSError as error:
        raise PureTopicsError(f"Cannot read {path}: {error.strerror}. Check ", setting, ".") from error


def read_vocabulary(path: str, encoding: str | None, notify: Notify) -> list[str]:
    """A file of one word a line, or what gensim's Dictionary.save_as_text writes."""
    lines = [line.strip() for line in read_small_file(path, encoding, notify, Setting("vocabulary"))]
    while lines and not lines[-1]:
        lines.pop()
    entries = [re.fullmatch(r"([0-9]{1,18})\t(.*)\t[0-9]+", line) for line in lines]
    is_dictionary = entries and entries[-1] and all(entries[1:])  # Its first line may be the number of documents.
    if is_dictionary:
        return as_words({int(entry[1]): entry[2] for entry in entries if entry}, path)
    if "" in lines:
        raise PureTopicsError(f"{path}, line {lines.index('') + 1} is blank. Give one word on each line.")
    return as_words(lines, path)


def as_words(vocabulary: Any, source: str = "The vocabulary") -> list[str]:
    """The words in column order, from a list, a gensim Dictionary or a mapping in either direction."""
    if isinstance(vocabulary, str | bytes | set | frozenset) or not isinstance(vocabulary, Iterable):
        raise PureTopicsError(
            f"{source} must be a list of words in column order or a gensim Dictionary, not {type(vocabulary).__name__}."
        )
    if isinstance(vocabulary, Mapping):
        by_number = dict(vocabulary.items())
        if all(isinstance(number, Integral) for number in by_number.values()):
            by_number = {number: word for word, number in by_number.items()}
        if by_number.keys() != set(range(len(vocabulary))):
            raise PureTopicsError(
                f"{source} must number its words from 0 without gaps. On a Dictionary, call compactify()."
            )
        vocabulary = [by_number[number] for number in range(len(by_number))]
    words = [without_surrogates(str(word)) for word in vocabulary]
    if len(set(words)) < len(words):
        word, times = Counter(words).most_common(1)[0]
        raise PureTopicsError(f"{source} has {quoted(word)} {times} times. Give each column its own word.")
    return words


def check_size(source: str, words: list[str] | None, columns: int) -> None:
    if words is not None and len(words) != columns:
        raise PureTopicsError(
            f"{source} has {columns:,} columns of counts, but the vocabulary has {len(words):,} words. "
            "Give the vocabulary that the counts were made with."
        )
