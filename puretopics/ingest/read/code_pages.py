"""Tell the encoding of bytes that are not UTF-8."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

#: The letters beyond ASCII of languages that each Latin code page serves, commonest code page first.
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ", "áàâãçéêíóôõúü", "àèéìòóù", "åäöé", "æøåé", "áðéíóúýþæö")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("âçğıİîöşü",),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "iso8859_2": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž"),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_PUNCTUATION = "‘’‚“”„«»–—…•·€£¥¢°§©®™±×½¼¾²µºª¿¡´\xa0\xad"
_INSIDE_WORDS = "’‘´–—…·\xa0\xad"
#: Code pages of other scripts, with characters that make up much of any text in them.
_KANA = "".join(map(chr, range(0x3041, 0x30FD)))
_CHINESE = "的一是不了在人有我他中上大和地到以要就出可也你生能而子那得下自之年作新"
_RUSSIAN = "оеаинтсрвлкмдпу"
_FREQUENT = {
    "gb18030": _CHINESE + "这个们来为国说时会对过发后",
    "big5": _CHINESE + "這個們來為國說時會對過發後",
    "cp949": "이다는의에을를가하고한지로기서은사도리자어대시수인그나아있것들정해적부일제전주니습요",
    "cp932": _KANA,
    "euc_jp": _KANA,
    "cp1251": _RUSSIAN,
    "koi8_r": _RUSSIAN,
    "cp866": _RUSSIAN,
    "cp1253": "αοιετσνηυρπκμάέίό",
    "cp1255": "יוהלארתבמשנע",
    "cp1256": "اليمونرتبةعده",
    "cp874": "านรอกเงมยลวดทส่้ัี",
}
_USUAL_SHARE = {"gb18030": 0.15, "big5": 0.15, "cp949": 0.4, "cp932": 0.4, "euc_jp": 0.4}
_SAMPLE_BYTES = 30_000


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark declares."""
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def unmarked_utf16(head: bytes) -> str | None:
    """UTF-16 without a mark shows by the zero bytes of its spaces and line ends, all on one side."""
    if b"\0" not in head:
        return None
    sample = head[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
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
    return valid >= invalid or len(re.findall("[a-z][ß-ÿ’][a-z]", text)) > 0


def guess_code_page(data: bytes) -> str | None:
    """The likeliest legacy encoding.

    charset-normalizer confuses code pages on short samples, so it comes last. Latin ones are first ranked
    by how well their accents fit one language's alphabet, and others by their most frequent characters.
    """
    lines = [line for line in data.splitlines() if not line.isascii()]
    if len(lines) > 1 and not data.endswith((b"\n", b"\r")) and len(data) > _SAMPLE_BYTES:
        lines.pop()  # It may end within a character.
    sample = b"\n".join(lines)
    high = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in high if len(run) > 3) < 0.3 * sum(map(len, high)):
        fits = {encoding: _alphabet_fit(sample, encoding) for encoding in _ALPHABETS}
        best = max(fits, key=fits.__getitem__)
        if fits["cp1252"] >= fits[best] - 0.03:
            best = "cp1252"
        if fits[best] >= 0.6:
            return best

    shares = {encoding: _frequent_share(sample, encoding) for encoding in _FREQUENT}
    best = max(shares, key=shares.__getitem__)
    if shares[best] >= 0.7:
        return best

    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=list(_FREQUENT), preemptive_behaviour=False)
    # With no sign of any one language, several readings are too ambiguous to choose between.
    return matches[0].encoding if len(matches) == 1 or (matches and matches[0].coherence > 0.3) else None


def _frequent_share(sample: bytes, encoding: str) -> float:
    """The share of frequent characters, scaled so that real text comes to about 1."""
    try:
        text = re.sub(r"[\0-\x7f]+", "", sample.decode(encoding))
    except UnicodeDecodeError:
        return 0.0
    usual = _USUAL_SHARE.get(encoding, 0.7)
    return sum(character in _FREQUENT[encoding] for character in text) / max(len(text), 1) / usual


def _alphabet_fit(sample: bytes, encoding: str) -> float:
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return 0.0
    plausible = total = 0
    letters: list[str] = []
    for match in re.finditer(r"[^\0-\x7f]", text):
        total += 1
        at, character = match.start(), match.group()
        before, after = text[at - 1 : at], text[at + 1 : at + 2]
        if character in _PUNCTUATION:
            plausible += character in _INSIDE_WORDS or not (before.isalpha() and after.isalpha())
        elif character.isalpha() and not (character.isupper() and before.islower()):
            letters.append(character if character == "İ" else character.lower())
        if total == 3000:
            break
    alphabets = _ALPHABETS[encoding]
    native = max(sum(letter in alphabet for letter in letters) for alphabet in alphabets)
    borrowed = sum(letter in "".join(alphabets) for letter in letters) - native
    return (plausible + native + 0.6 * borrowed) / total
