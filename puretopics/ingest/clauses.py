"""Where a text may be cut into sentences and clauses. A document's cuts depend on it alone.

The signs and words here only say where a theme may end. Whether one does is for `documents/themes.py` to decide, so
a word that joins clauses in one language does no harm in another. Saved models cut by these rules.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from puretopics.ingest.passages import Span, find_sentence_ends, strip_span
from puretopics.ingest.text.options import LANGUAGES
from puretopics.ingest.text.stoplists import stop_list
from puretopics.ingest.text.unicode_blocks import UNSPACED_LETTERS

#: A piece that is learnt from has this many words of content, and at the least the second number, if its sentence has.
_ENOUGH_WORDS = 3
_FEWEST_WORDS = 2
#: The characters, or tokens, by which a document's language is guessed.
_OPENING = 500
#: The fewest and the most characters of a line that may end only because the text is wrapped.
WRAPPED_LINE = 50, 100

_AND = frozenset("and und et y e en och og ja ir un și şi és ve dan và και и і й та և و اور और आणि এবং અને".split())  # noqa: SIM905
_OTHER_CONJUNCTIONS = """
    but though although however plus while yet whereas aber sondern jedoch obwohl außerdem sowie mais
    cependant pourtant pero aunque además mas porém embora però anche maar hoewel mutta aga kuid bet ale oraz
    lecz ali ter dar însă viszont ama fakat ancak tetapi tapi namun nhưng lakini ngunit αλλά όμως но а однако
    хотя але проте բայց لكن ولكن اما ولی لیکن مگر אבל אך लेकिन परंतु मगर पण কিন্তু પરંતુ 그리고 하지만 그러나 그런데
""".split()  # noqa: SIM905
_CONJUNCTIONS = [*sorted(_AND), *_OTHER_CONJUNCTIONS]
#: In scripts without spaces: words that open a clause, and endings that close one.
_OPENERS = "但是 可是 不过 不過 而且 并且 並且 另外 还有 還有 以及 しかし そして แต่ และ".split()  # noqa: SIM905
_ENDINGS = "ですが ますが けど けれど".split()  # noqa: SIM905

#: A clause ends where a match does.
_CLAUSE_END = re.compile(
    "|".join(
        [
            r"[,:](?![\d/])|[;，、；：،؛՝፣፤၊)）\]—|]|\.{2,}|…|(?=[(（\[•])",
            r"(?<=[^\W\d]{3})/(?=[^\W\d]{3})",
            r"(?<=\w\w)[.!?](?=[^\W\d_a-z])",  # The space after a sentence was left out.
            r"\s[-–/&+]+(?=\s)",
            rf"(?<!\ba)\s(?=(?:{'|'.join(_CONJUNCTIONS)})\s)",
            r"\s(?=[وו]\w\w)",  # Arabic and Hebrew write "and" with the next word.
            rf"(?={'|'.join(_OPENERS)})|(?:{'|'.join(_ENDINGS)})も?、?",
            r"(?:지만|는데|[가-힣]고)(?=\s)",
            rf"(?<=[{UNSPACED_LETTERS}])[ \u3000](?=[{UNSPACED_LETTERS}])",  # Here a space does a comma's work.
        ]
    )
)
#: Never cut: an address, a tag or an entity would fall into words.
_UNBROKEN = re.compile(r"(?:https?://|www\.)[!#-;=?-~]*[\w/]|<[/A-Za-z][^<>]{0,2000}>|&#?\w+;|@\w[\w.-]*\w")
_BLOCK_END = re.compile(r"<br\s*/?>|</(?:p|div|li|tr|h[1-6])>", re.IGNORECASE)
#: A full stop after one of these need not end a sentence.
ABBREVIATION = re.compile(r"\b(?:Ms|Prof|St|Gen|Sen|Gov|Rep|Lt|Col|Capt|Sgt|Rev|No|Nr|Fig|vs|e\.g|i\.e|bzw|ca)\.$")
#: In Polish, Croatian and their neighbours "i" is "and". In English it is somebody.
_SLAVIC_LETTER = re.compile("[ąćčđęłńśšźżž]")
_SLAVIC_AND = re.compile(r"\s(?=i\s)")
_LINE = re.compile(r"[^\n\r\u2028\u2029]*(?:\r\n|[\n\r\u2028\u2029])")
#: Two characters of a script without spaces count as a word.
_WORD = re.compile(rf"[{UNSPACED_LETTERS}]{{2}}|[^\W\d_{UNSPACED_LETTERS}][^\s\d!-/:-@\[-`{{-~{UNSPACED_LETTERS}]+")
_JOINING = frozenset([*_CONJUNCTIONS, *_OPENERS])


class Clause(NamedTuple):
    start: int
    end: int
    opens_sentence: bool


def find_clauses(content: Sequence[str]) -> list[Clause]:
    """The smallest pieces of a text, or of a list of tokens. They hold all but white space. There is at least one."""
    if isinstance(content, str):
        return _find_in_text(content)
    return _find_in_tokens(content)


def find_statements(content: Sequence[str]) -> list[Span]:
    """What a fit learns from: clauses, joined within a sentence until they have words enough to show a topic."""
    spans: list[Span] = []
    clauses = find_clauses(content)
    stop_words = frozenset() if all(clause.opens_sentence for clause in clauses) else _guess_stop_words(content)
    for sentence in _group_by_sentence(clauses):
        spans += pairwise([*_choose_cuts(content, sentence, stop_words), sentence[-1].end])
    return [strip_span(content, *span) for span in spans] if isinstance(content, str) else spans


def _choose_cuts(content: Sequence[str], sentence: list[Clause], stop_words: frozenset[str]) -> list[int]:
    """Where a sentence's statements start.

    Of two words, one is often a frame such as "unhappy about", and frames would become the topics. So two are enough
    only if more than a bare "and" follows. A clause of one word is mostly an item of a list, and stays with the others.
    """
    cuts = [sentence[0].start]
    if len(sentence) == 1:
        return cuts
    words = 0
    needed = 0
    for before, clause in pairwise([sentence[0], *sentence]):
        own = _list_words(content[clause.start : clause.end])
        n_own = sum(word not in stop_words for word in own)
        follows_sign = not content[before.end - 1][-1:].isalnum()
        opener = own[0] if own else ""
        is_apart = words >= _FEWEST_WORDS and (follows_sign or opener not in _AND)
        is_list_item = n_own < _FEWEST_WORDS and not (follows_sign and opener in _JOINING)
        if (is_apart or words >= _ENOUGH_WORDS) and not is_list_item:
            cuts.append(clause.start)
            words = 0
            needed = _FEWEST_WORDS if is_apart else _ENOUGH_WORDS
        words += n_own
    return cuts[:-1] if words < needed else cuts


def _group_by_sentence(clauses: list[Clause]) -> Iterator[list[Clause]]:
    firsts = [place for place, clause in enumerate(clauses) if clause.opens_sentence]
    return (clauses[first:last] for first, last in pairwise([*firsts, len(clauses)]))


def _find_in_text(text: str) -> list[Clause]:
    ends = _find_ends(text)
    clauses: list[Clause] = []
    start = 0
    opens_sentence = True
    for previous, end in pairwise([0, *sorted(ends)]):
        piece = text[previous:end]
        if any(map(str.isalpha, piece)) and piece.strip(" ,").lower() not in _JOINING:
            clauses.append(Clause(*strip_span(text, start, end), opens_sentence))
            start = end
            opens_sentence = False
        elif ends[end] and not opens_sentence:  # Signs that close a sentence stay with it.
            clauses[-1] = Clause(*strip_span(text, clauses[-1].start, end), clauses[-1].opens_sentence)
            start = end
        opens_sentence |= ends[end]
    last = clauses.pop() if clauses else Clause(0, 0, True)
    return [*clauses, Clause(*strip_span(text, last.start, len(text)), last.opens_sentence)]


def _find_ends(text: str) -> dict[int, bool]:
    """For each place where a piece may end, whether a sentence does."""
    ends = dict.fromkeys((match.end() for match in _CLAUSE_END.finditer(text)), False)
    if _SLAVIC_LETTER.search(text):
        ends.update((match.end(), False) for match in _SLAVIC_AND.finditer(text))
    for end, _, ends_paragraph in find_sentence_ends(text):
        ends[end] = ends_paragraph or not ABBREVIATION.search(text[max(end - 10, 0) : end].rstrip())
    for end, ends_sentence in _find_line_ends(text):
        ends[end] = ends_sentence or ends.get(end, False)
    for match in _UNBROKEN.finditer(text):
        for place in range(match.start() + 1, match.end() + match[0].startswith("&")):
            ends.pop(place, None)
        if _BLOCK_END.fullmatch(match[0]):
            ends[match.end()] = True
    return ends


def _find_line_ends(text: str) -> Iterator[tuple[int, bool]]:
    """Each line's end, and whether it ends a sentence: it does unless the text may be wrapped there."""
    if "\n" not in text and text.isprintable():
        return
    for line in _LINE.finditer(text + "\n"):
        may_be_wrapped = WRAPPED_LINE[0] <= len(line[0].rstrip()) <= WRAPPED_LINE[1]
        yield min(line.end(), len(text)), not may_be_wrapped


def _find_in_tokens(tokens: Sequence[str]) -> list[Clause]:
    """As in the text that they make. A token is never cut."""
    starts = [0, *accumulate(len(token) + 1 for token in tokens)]
    places = {start: place for place, start in enumerate(starts[:-1])}
    found = _find_in_text(" ".join(tokens))
    firsts = {places[clause.start]: clause.opens_sentence for clause in found if clause.start in places} | {0: True}
    return [Clause(first, last, firsts[first]) for first, last in pairwise([*sorted(firsts), len(tokens)])]


def _list_words(content: Sequence[str]) -> list[str]:
    return _WORD.findall((content if isinstance(content, str) else " ".join(content)).lower())


def _guess_stop_words(content: Sequence[str]) -> frozenset[str]:
    """Those of the language that has most of a document's words. A corpus's own is not known until it is cut."""
    languages_of = _index_stop_words()
    words = _list_words(content[:_OPENING])
    votes = Counter(chain(["en"], *(languages_of.get(word, ()) for word in words)))
    return stop_list(votes.most_common(1)[0][0])


@cache
def _index_stop_words() -> dict[str, list[str]]:
    """For each stop word, the languages that have it."""
    languages_of = defaultdict(list)
    for language in LANGUAGES:
        for word in stop_list(language):
            languages_of[word].append(language)
    return dict(languages_of)
