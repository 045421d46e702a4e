"""Make text from a corpus harmless to a terminal and to a spreadsheet."""

import re

_ESCAPE_SEQUENCE = re.compile(r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)")
_CONTROL = re.compile("[\0-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\u202a-\u202e\u2066-\u2069]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_BREAK = re.compile("\r\n|[\n\r\v\f\x85\u2028\u2029]")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?%?")
_FORMULA = re.compile("[\\s\ufeff]*[-=+@＝＋－＠]")


def terminal_text(text: str) -> str:
    """The text on one line, without escape sequences, control codes or overrides of direction."""
    return _BREAK.sub(" ", without_codes(text)).replace("\t", " ")


def csv_cell(text: str) -> str:
    """The text without codes, and after an apostrophe if a spreadsheet would take it for a formula.

    Line breaks and tabs stay, so write the result with the csv module, which quotes it.
    """
    text = _BREAK.sub("\n", without_codes(text))
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def from_csv_cell(cell: str) -> str:
    """Without the apostrophe that `csv_cell` may have put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def without_codes(text: str) -> str:
    if text.isprintable():
        return text
    return _SURROGATE.sub("\ufffd", _CONTROL.sub("", _ESCAPE_SEQUENCE.sub("", text)))
