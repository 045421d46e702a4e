"""Which words are forms of one another, by simple rules: for top words, names and keywords alike."""

import re
from collections.abc import Container, Iterable, Iterator

#: For each language, pairs of a plural's ending and the singular's.
_ENDINGS = {
    "en": "s: ses:s xes:x zes:z ches:ch shes:sh oes:o ies:y lves:lf ives:ife eaves:eaf yses:ysis ices:ix men:man "
    "children:child",
    "de": "s: es: e: en: n: nen:",
    "nl": "s: en:",
    "fr": "s: x: aux:al",
    "es": "s: es: ces:z ones:ón",
    "pt": "s: es: ões:ão ais:al ns:m",
    "ca": "s: es:a",
    "it": "i:o i:e che:ca chi:co",
    "sv": "er: ar: or:a ar:e",
    "da": "er: r:",
    "no": "er: r:",
    "tr": "ler: lar:",
    "ru": "ы: и: ы:а и:а и:я",  # noqa: RUF001
}
_RULES = {code: [tuple(pair.split(":")) for pair in pairs.split()] for code, pairs in _ENDINGS.items()}
#: Words that only look like the plural of another.
_OWN_WORDS = frozenset(
    """news goods means arms customs windows economics politics physics ethics graphics electronics statistics
    mechanics dynamics optics athletics glasses odds premises species series lens mars aids ios https sms gps
    canvas remains savings earnings blues omen ramen pais país cours fois mois fonds temps
    reise weine""".split()  # noqa: SIM905
)
_ANY_ENDING = re.compile(r"(?<=...)(?:ies|ied|ing|ion|ed|[ensy]){1,4}$")


def distinct_words(words: Iterable[str], language: str | None, most: int) -> list[int]:
    """The places of the first `most` words that are not another form of an earlier one."""
    places: list[int] = []
    seen: set[str] = set()
    for place, word in enumerate(words):
        if len(places) == most:
            break
        forms = {word, *_singulars(word, language)}
        if seen.isdisjoint(forms):
            places.append(place)
        seen |= forms
    return places


def other_forms(word: str, language: str | None) -> list[str]:
    """What the word's singular or its plural may be. Most of these are no words: only a vocabulary can tell."""
    endings = _RULES.get(language or "en", ())
    guesses = [word.removesuffix(singular) + plural for plural, singular in endings if word.endswith(singular)]
    plurals = [guess for guess in guesses if word in _singulars(guess, language)]
    return [*_singulars(word, language), *plurals]


def find_base(word: str, language: str | None, known: Container[str]) -> str:
    """The known word that this is a plural of, or in English a participle of. Failing that, the word itself."""
    is_english = language in (None, "en")
    bases: Iterable[str] = ()
    if is_english and word.endswith(("ed", "ing")) and len(word) > 5:
        root = word[:-2] if word.endswith("ed") else word[:-3]
        bases = [f"{root}e", root, root[:-1]] if root[-1] == root[-2] else [f"{root}e", root]
    elif not is_english or (word[-1:] == "s" and word[:-1] in known) or word.endswith(("es", "'s")):
        bases = _singulars(word, language)
    for base in bases:
        if base in known:
            return base
    return word


def stem(word: str) -> str:
    """Without any common ending. It is crude, since taking two words for one only keeps them out of the same name.

    The names that older model files do not store are made with it, so it must not change.
    """
    word = word.removesuffix("'s").removesuffix("\u2019s")
    root = _ANY_ENDING.sub("", word, count=1) if word.isalpha() else word
    ends_doubled = len(root) > 3 and root[-1] == root[-2] and root.isalpha()
    return root[:-1] if ends_doubled else root


def _singulars(word: str, language: str | None) -> Iterator[str]:
    """The words that `word` would be a form of, if they exist. Without a language, English rules are tried."""
    for mark in ("'s", "\u2019s", "'", "\u2019"):
        if word.endswith(mark):
            yield word.removesuffix(mark)
    english = language in (None, "en")
    is_latin_singular = english and word.endswith(("us", "sis")) and len(word) > 5
    if word.lower() in _OWN_WORDS or word.endswith("ss") or is_latin_singular:
        return
    shortest = 3 if english else 4
    for plural, singular in _RULES.get(language or "en", ()):
        found = word.removesuffix(plural) + singular
        if word.endswith(plural) and len(found) >= shortest:
            yield found
