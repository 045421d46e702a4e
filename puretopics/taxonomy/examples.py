"""Rows that the user has coded: which codes a cell holds, and which of them each of a row's pieces shows."""

import json
import re
from collections.abc import Collection, Sequence

import numpy as np
from scipy.sparse import csr_matrix

#: These always part two codes. The others may also lie within one, as in "Billing, refunds" or "Login/password".
_SEPARATORS = re.compile(r"[;；]")
_DOUBTFUL_SEPARATORS = re.compile(r"[,，、|/+\n]")
_ROUNDS = 3


def split_cells(cells: Sequence[str], known: Collection[str] = ()) -> list[list[str]]:
    """Each cell's codes. A cell is cut at a doubtful separator only if every part is a code by itself elsewhere.

    The names of `known` topics count as such codes, and are never cut.
    """
    names = {_tidy(name).casefold() for name in known}
    found = {cell: [cell] if _tidy(cell).casefold() in names else _split_surely(cell) for cell in set(cells)}
    alone = names | {_tidy(code).casefold() for codes in found.values() for code in codes}

    def split_further(code: str) -> list[str]:
        parts = [part for part in map(_tidy, _DOUBTFUL_SEPARATORS.split(code)) if part]
        is_several = _tidy(code).casefold() not in names and all(part.casefold() in alone for part in parts)
        return parts if is_several else [_tidy(code)]

    codes = {cell: [part for code in own for part in split_further(code)] for cell, own in found.items()}
    return [list(dict.fromkeys(codes[cell])) for cell in cells]


def _split_surely(cell: str) -> list[str]:
    """A list, as a table of Python or JSON has it, or the parts between semicolons."""
    if cell.strip().startswith("["):
        for text in (cell, cell.replace("'", '"')):
            try:
                return [str(code) for code in json.loads(text) if code is not None]
            except (ValueError, RecursionError):
                continue
    return _SEPARATORS.split(cell)


def _tidy(code: str) -> str:
    return " ".join(code.split())


def share_out(counts: csr_matrix, allowed: np.ndarray) -> np.ndarray:
    """(pieces, codes): the examples of each code, given the codes that each piece's document has.

    A piece with several goes to the one whose other examples it is most like. A code that is left with none keeps
    all that it had.
    """
    is_doubtful = allowed.sum(1) > 1
    if not is_doubtful.any():
        return allowed
    holds = (counts > 0).astype(float)
    shares = allowed / np.maximum(allowed.sum(1, keepdims=True), 1)
    for _ in range(_ROUNDS):
        by_code = holds.T @ shares
        prior = (by_code.sum(1, keepdims=True) + 0.1) / (by_code.sum() + 1)
        # A word's chance in each code, drawn towards its chance in all.
        evidence = np.log((by_code + 10 * prior) / (by_code.sum(0) + 10))
        scores = np.where(allowed, holds @ evidence, -1e30)
        odds = np.exp(scores - scores.max(1, keepdims=True)) * allowed
        shares = odds / np.maximum(odds.sum(1, keepdims=True), 1e-300)
    chosen = shares > 0.5
    return np.where(chosen.any(0), chosen, allowed)
