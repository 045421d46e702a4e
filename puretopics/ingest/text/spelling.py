"""One word for its several spellings: Turkish capitals, Korean nouns with particles, and Arabic variants.

Which spelling is meant shows only in the whole corpus, so terms are counted as they stand and joined afterwards.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

#: Stands for a capital I, whose lower case is "ı" in Turkish and "i" elsewhere.
CAPITAL_I = "\u026a"

_TURKISH_LETTERS = "ıİğĞşŞ"
_ARABIC = re.compile("[\u0621-\u06d3]")
_ARABIC_VARIANTS = str.maketrans("أإآٱىیةک", "ااااييهك", "".join(map(chr, [*range(0x64B, 0x653), 0x670])))

#: Whether each particle follows a final consonant, a vowel, or either.
_PARTICLES = {
    particle: after_consonant
    for after_consonant, particles in {
        True: "이 은 을 과 과는 과의 으로 으로는 으로도 으로서 으로부터 이나 이랑 이라는 이다 이에요",
        False: "가 는 를 와 와는 와의 로 로는 로도 로서 로부터 나 랑 라는 예요",
        None: """의 도 만 만은 들 에 에는 에도 에만 에서 에서는 에서도 에서의 에게 에게는 에게도 한테 께서 부터 부터는
            까지 까지는 까지도 보다 보다는 처럼 마다 조차 밖에 입니다""",
    }.items()
    for particle in particles.split()
}
#: Hardly a noun ends in one of these, so they go without further evidence.
_CERTAIN = ("을", "를", "에", "에서", "에게", "으로", "에는", "에서는", "부터", "까지", "입니다")
#: After one syllable, other particles are more often the second half of a noun: 속도, 결과, 도로.
_AFTER_ONE_SYLLABLE = ("이", "가", "은", "는", *_CERTAIN)
_OF_SUBJECT_OR_OBJECT = frozenset("이가을를")


def mark_capital_i(text: str, *, turkish: bool) -> str:
    """Leave the case of I open if a text may be Turkish: it has Turkish letters, or only capitals."""
    if "I" not in text:
        return text
    if turkish or text.isupper() or (not text.isascii() and any(letter in text for letter in _TURKISH_LETTERS)):
        return unicodedata.normalize("NFC", text).replace("I", CAPITAL_I)
    return text


def arabic_key(word: str) -> str:
    """The same for all spellings of a word: with or without hamza, vowel signs, and the dots of final letters."""
    return word.translate(_ARABIC_VARIANTS) if not word.isascii() and _ARABIC.match(word) else word


def respellings(occurrences: Mapping[str, float], language: str | None) -> dict[str, str]:
    """The word that each term stands for, where that is not the term itself."""
    terms = [term for term in occurrences if not term.isascii()]
    words = {term: _lower_i(term, occurrences, language) for term in terms if CAPITAL_I in term}
    words |= _korean_nouns([term for term in terms if _is_hangul(term[-1])], occurrences)
    commonest: dict[str, str] = {}
    for term in sorted(filter(_ARABIC.match, terms), key=lambda term: (-occurrences[term], len(term), term)):
        words[term] = commonest.setdefault(arabic_key(term), term)
    return {term: word for term, word in words.items() if term != word}


def respell(term: str, known: Container[str], language: str | None) -> str:
    """The word that a new term stands for, given the known words. Arabic comes as its `arabic_key`."""
    if CAPITAL_I in term:
        spellings = [term.replace(CAPITAL_I, i) for i in ("ıi" if language == "tr" else "iı")]
        return next((word for word in spellings if word in known), spellings[0])
    if term not in known:
        for noun, _ in _without_particle(term):
            for word in (noun, noun.removesuffix("들")):
                if word in known:
                    return word
    return arabic_key(term)


def _lower_i(term: str, occurrences: Mapping[str, float], language: str | None) -> str:
    """The spelling that the corpus has in lower case, so that "INSTAGRAM" keeps its dot in Turkish too."""
    dotless = term.replace(CAPITAL_I, "ı")
    dotted = term.replace(CAPITAL_I, "i")
    if language == "tr":
        return dotless if dotless in occurrences or dotted not in occurrences else dotted
    return dotless if occurrences.get(dotless, 0) > occurrences.get(dotted, 0) else dotted


def _korean_nouns(terms: list[str], corpus: Container[str]) -> dict[str, str]:
    """A particle goes if the rest occurs alone or with another. 고양이 stays, for 고양이가 shows it to be a noun."""
    particles: dict[str, set[str]] = defaultdict(set)
    for term in terms:
        for noun, particle in _without_particle(term):
            particles[noun].add(particle)
            if len(noun) > 2 and noun.endswith("들"):  # The plural.
                particles[noun].add("")
                particles[noun[:-1]].add("들")

    def noun_of(term: str) -> str:
        if not term.endswith("들") and not _OF_SUBJECT_OR_OBJECT.isdisjoint(particles.get(term, ())):
            return term
        for noun, particle in _without_particle(term):
            seen = particles.get(noun, set())
            if len(noun) == 1:
                attested = len(seen) + (noun in corpus) > 1 and not _OF_SUBJECT_OR_OBJECT.isdisjoint(seen)
                attested |= len(particle) > 1
            else:
                attested = len(seen) > 1 or noun in corpus or particle in _CERTAIN or noun.isascii()
            if attested:
                return noun_of(noun) if noun.endswith("들") else noun
        return term

    return {term: noun_of(term) for term in terms}


def _without_particle(term: str) -> Iterator[tuple[str, str]]:
    """The ways to read a term as a noun and a particle that agrees with it, the longest particle first."""
    for cut in range(max(len(term) - 4, 1), len(term)):
        noun, particle = term[:cut], term[cut:]
        if particle not in _PARTICLES or (cut == 1 and not (_is_hangul(noun) and particle in _AFTER_ONE_SYLLABLE)):
            continue
        final = (ord(noun[-1]) - ord("가")) % 28
        closed = final != 0 and not (final == 8 and particle.startswith(("로", "으로")))  # ㄹ takes 로, as vowels do.
        if not _is_hangul(noun[-1]) or _PARTICLES[particle] in (None, closed):
            yield noun, particle


def _is_hangul(letter: str) -> bool:
    return "가" <= letter <= "힣"
