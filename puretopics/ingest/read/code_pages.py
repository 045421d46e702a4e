"""Tell the encoding of bytes that are not UTF-8."""

import codecs
import re
from collections.abc import Sequence

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

#: The letters beyond ASCII of Western European languages.
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ", "áàâãçéêíóôõúü", "àèéìòóù", "åäöé", "æøåé", "áðéíóúýþæö")
_PUNCTUATION = "‘’‚“”„«»–—…•·€£¥¢°§©®™±×½¼¾²µºª¿¡´\xa0\xad"
_INSIDE_WORDS = "’‘´–—…·\xa0\xad"
#: The code pages that people's programs still write. Rarer ones would win by chance on short samples.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1254", "cp1257", "mac-roman", "cp850", "iso8859-2"),
    *("cp1251", "koi8-r", "cp866", "cp1253", "cp1255", "cp1256", "cp874"),
    *("gb18030", "big5hkscs", "cp949", "cp932", "euc_jis_2004"),
)
#: chardet's confidence is over 0.2 on twenty lines of prose, and about 0.03 on random letters.
_UNSURE, _CHANCE = 0.07, 0.05
_SAMPLE_BYTES = 30_000


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark declares."""
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def unmarked_utf16(head: bytes) -> str | None:
    """UTF-16 without a mark shows by the zero bytes of its spaces and line ends, all on one side."""
    if b"\0" not in head:
        return None
    sample = head[:4096]
    even = sample[0::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) < max(2, len(sample) / 50, 5 * min(even, odd)):
        return None
    encoding = "utf-16-le" if odd > even else "utf-16-be"
    text = sample.decode(encoding, "replace")
    return encoding if " " in text or "\n" in text or text.isascii() else None


def mostly_utf8(data: bytes) -> bool:
    """Whether these bytes are UTF-8 with some damage, and not another encoding."""
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return valid >= invalid or bool(re.search("[a-z][ß-ÿ’][a-z]", text))


def guess_code_page(data: bytes) -> str | None:
    """The likeliest legacy encoding, or None if there is too little sign of any.

    chardet decides, unless the text reads well as Western European. That is by far the commonest case, and where
    it shows only in a few quotes and accents, chardet and charset-normalizer often name another code page.
    """
    lines = [line for line in data.splitlines() if not line.isascii()]
    if len(lines) > 1 and not data.endswith((b"\n", b"\r")) and len(data) > _SAMPLE_BYTES:
        lines.pop()  # It may end within a character.
    sample = b"\n".join(lines)
    for encoding in ("cp1252", "mac_roman"):
        if _western_fit(sample, encoding) >= 0.97:
            return encoding

    import chardet

    found = chardet.detect(sample, include_encodings=_CODE_PAGES)
    # Names bring the accents of several languages together, which chardet takes for no language at all.
    if found["confidence"] < _UNSURE and _western_fit(sample, "cp1252", ["".join(_WESTERN)]) >= 0.97:
        return "cp1252"
    return codecs.lookup(found["encoding"]).name if found["encoding"] and found["confidence"] >= _CHANCE else None


def _western_fit(sample: bytes, encoding: str, alphabets: Sequence[str] = _WESTERN) -> float:
    """The share of the bytes beyond ASCII that are punctuation or the letters of one of the alphabets."""
    high = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in high if len(run) > 3) >= 0.3 * sum(map(len, high)):
        return 0.0  # Whole words of them are another script.
    text = sample.decode(encoding, "replace")
    plausible = total = 0
    letters: list[str] = []
    for match in re.finditer(r"[^\0-\x7f]", text):
        total += 1
        character = match[0]
        before = text[match.start() - 1 : match.start()]
        after = text[match.end() : match.end() + 1]
        if character in _PUNCTUATION:
            plausible += character in _INSIDE_WORDS or not (before.isalpha() and after.isalpha())
        elif character.isalpha() and not (character.isupper() and before.islower()):
            letters.append(character.lower())
        if total == 3000:
            break
    return (plausible + max(sum(letter in alphabet for letter in letters) for alphabet in alphabets)) / total
