"""LDA-C: one document a line, as "number-of-pairs word:count ...", with words numbered from 0."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.bags import Bag, rows_of_bags
from puretopics.ingest.read.decoding import Text
from puretopics.notices import quoted


def read_ldac(text: Text, words: list[str] | None) -> Iterator[scipy.sparse.csr_matrix]:
    return rows_of_bags(_bags(text), None if words is None else len(words))


def _bags(text: Text) -> Iterator[Bag]:
    for number, line in enumerate(text.lines(), 1):
        if not line.strip():
            continue  # An empty document is written "0".
        where = f"{text.name}, line {number}"
        declared, *pairs = line.split()
        try:
            bag = np.array([pair.split(":") for pair in pairs], dtype=float).reshape(len(pairs), 2)
            complete = int(declared) == len(pairs)
        except ValueError:
            complete = False
        if not complete:
            raise PureTopicsError(
                f"{where}: expected a number and then that many word:count pairs, not {quoted(line)}. ",
                Message("Mend that line, or check ", Setting("input_format"), "."),
            )
        yield where, bag
