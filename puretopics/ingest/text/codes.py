"""Codes and names that the plain rule for words would break or drop: C++, .NET, R&D, E-404, 0x80070005, 2FA."""

import re

# "ɪ" is a capital I whose lower case is not settled yet. Scripts without spaces may touch a code.
_LETTER = "[a-zɪ]"
WORD_CHARACTER = r"0-9A-Za-z\u00c0-\u052f"
#: Next to one of these, what looks like a code is encoded data or part of a formula.
_ODD = r"$%<@^\\"
_SIGN_OF_CODE = re.compile(r"[0-9+#&]|/[ob]|\.net")
_CODE = re.compile(
    rf"(?<![{WORD_CHARACTER}{_ODD}])(?={_LETTER}*+[-+#.&/\d\u2010\u2011])(?:"
    rf"(?P<signed>(?:[cg]|{_LETTER}{{3,20}}+)\+\+(?!\+)|[cfjq]#)(?:\d\d?[a-z]?)?"
    rf"|(?P<family>asp|vb|ado|ml|)(?<![./])\.net"
    rf"|(?P<series>{_LETTER}{{1,8}}+)[-\u2010\u2011]\d{{1,8}}+[a-z]?(?:-\d{{3,8}}+)?(?![.,]\d)"
    rf"|{_LETTER}{{1,2}}&{_LETTER}{{1,2}}|[iɪ]/o|a/b"
    r"|0x[0-9a-f]{2,16}|(?:40[13]|457|501)\([kbc]\)(?:\(\d\))?|(?:10|8)-[kq]|802\.11[a-z]{0,2}"
    rf"|(?<!\d[.,:])\d{{1,4}}+(?P<suffix>{_LETTER}[0-9a-zɪ]{{0,11}}+)"
    rf")(?![{WORD_CHARACTER}{_ODD}]|[;?!#&*=][0-9a-z])"
)
#: Before a hyphen and a number, these make a date or a range.
_NO_SERIES = frozenset(
    """mid pre post early late top under over sub to of by and or in at for the than x year week day age page
    jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august october
    november december""".split()  # noqa: SIM905
)
_FORMULA = re.compile(r"[djkmnpqrst]-[12]")
#: After a number, these make a quantity, an ordinal, a date or a size.
_UNIT = re.compile(
    r"[a-z]|st|nd|rd|th|ths|er|ers|ere|eme|re|te|ten|ter|ste|de|[ap]m|bn|mn|ml[nd]?|mi[lno]|mins|tn|pc|pcs|pct|pts?|px"
    r"|[kmcnu]m|[kmu]g|[kmgt](?:b|ib|bit|bps|byte)s?|[kmg]?hz|[kmg]wh?|[kmgt]e?v|[mnu]s|[cd]l|mah?|mp|mph|kph|kmh|mpg|rpm"
    r"|dpi|fps|bps|hp|cc|db|ft|in|inch|oz|lbs?|yds?|hrs?|secs?|yrs?|yo|mos?|wks?|usd|eur|euros?|gbp|ish|uhr"
    r"|(?:second|minute|hour|day|week|month|year|time|star|mile|million|billion|bit)s?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\d*|[a-z]\d+[a-z]?\d*"
)
_LIKE_QUANTITIES = frozenset(["401k", "403b", "457b", "501c3", "480p", "720p", "1080p", "1440p", "2160p"])


def split_at_codes(text: str) -> list[str]:
    """Folded text as other text and codes in turn. "gpt-4" counts as "gpt" too, for it may be too rare itself."""
    if not _SIGN_OF_CODE.search(text):
        return [text]
    parts = []
    end = 0
    for match in _CODE.finditer(text):
        code = match[0]
        before = text[end : match.start()]
        if match["signed"]:
            code = match["signed"]
        elif match["family"] is not None:
            code = ".net"
            before += f" {match['family']}"
        elif match["series"]:
            if match["series"].replace("ɪ", "i") in _NO_SERIES or _FORMULA.fullmatch(code):
                continue
            code = re.sub("[\u2010\u2011]", "-", code)
            before += f" {match['series']} ."
        elif match["suffix"] and code not in _LIKE_QUANTITIES and _UNIT.fullmatch(match["suffix"].replace("ɪ", "i")):
            continue
        parts += [before, code.replace("(", "").replace(")", "")]
        end = match.end()
    return [*parts, text[end:]]


def is_numbered(term: str) -> bool:
    """Whether a term is a code of the sort that may be the number of one order, ticket or address in memory."""
    return (len(term) > 2 and term[:1].isdigit()) or "-" in term
