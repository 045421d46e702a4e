"""The choice of a vocabulary from the term frequencies of a whole corpus."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.text import frequency_limits, minority, unspaced, word_pairs
from puretopics.ingest.text.ambiguous import NAMES
from puretopics.ingest.text.codes import is_numbered
from puretopics.ingest.text.frequencies import Counts, FrequencyTable, InputForm, TermFrequencies
from puretopics.ingest.text.options import TextOptions
from puretopics.ingest.text.roots import word_key
from puretopics.ingest.text.scanning import may_be_respelled
from puretopics.ingest.text.spelling import arabic_key, respellings
from puretopics.ingest.text.stoplists import detect_languages, stop_list, stop_test
from puretopics.ingest.text.vocabulary import Vocabulary, display_form
from puretopics.ingest.text.word_pairs import JOINT
from puretopics.ingest.text.words import BREAK, fold

#: With this many words that recur, those of one document only are set aside without being looked at.
_PLENTY = 5000


@dataclass(frozen=True)
class _NewWords:
    names: list[str]
    #: By its place among the names, the terms of each word that is not simply the one term of that name.
    forms: dict[int, list[str]]

    @property
    def n_terms(self) -> int:
        return len(self.names) + sum(len(forms) - 1 for forms in self.forms.values())

    def forms_at(self, place: int) -> list[str]:
        return self.forms.get(place) or [self.names[place]]

    def document_frequencies(self, counts: Counts, documents: int) -> tuple[np.ndarray, np.ndarray]:
        """The fewest and the most documents that may hold each word, whose forms may or may not share them."""
        fewest = np.array([counts.get(name, (0, 0))[0] for name in self.names], np.int64)
        most = fewest.copy()
        for place, forms in self.forms.items():
            each = [counts[form][0] for form in forms]
            fewest[place] = max(each)
            most[place] = min(sum(each), documents)
        return fewest, most


def choose_vocabulary(frequencies: TermFrequencies, options: TextOptions, base: Vocabulary | None = None) -> Vocabulary:
    """The words worth modelling, the commonest first; a count matrix keeps its columns in their order.

    With `base`, its words keep their columns, its options and stop words hold, and new words are appended.
    The frequencies must then have been counted with `base.options`.
    """
    if frequencies.source is None or frequencies.documents == 0:
        if base is not None:
            return base
        raise PureTopicsError("There are no documents to learn from. Check that the input is not empty.")
    if base is not None:
        options = base.options
        for layout in frequencies.layouts or [()]:
            base.check_source(frequencies.source, len(layout))
        if frequencies.source is InputForm.UNNAMED_COLUMNS:
            return replace(base, documents=base.documents + frequencies.documents)
    table = frequencies.words()
    counts, tokens, unexamined = _candidates(table, frequencies, options)
    start = base or _empty_vocabulary(counts, frequencies, options)
    counts, spellings = _settle_text(counts, start, frequencies)
    is_stop = _stop_test(start, spellings)
    content = {term: n for term, n in counts.items() if not is_stop(term)}
    if not content and base is None:
        raise _no_content(counts, start)
    removed = {"stop": len(counts) - len(content), "rare": unexamined}
    if options.phrases and not frequencies.source.is_matrix:
        content = _with_phrases(content, frequencies, tokens, is_stop, options.min_df or 0)
        spellings |= _spell_phrases(content, spellings)
    return _extend(start, content, spellings, table, frequencies, removed)


def _candidates(words: FrequencyTable, frequencies: TermFrequencies, options: TextOptions) -> tuple[Counts, float, int]:
    """The terms that have a chance, the number of tokens, and the number of terms set aside as rare."""
    tokens = float(words.occurrences.sum())
    terms = len(words)
    recurring = words.document_frequency > 1
    needs_all = frequencies.layouts or options.normalize or options.min_df == 1
    if not needs_all and recurring.sum() >= _PLENTY:
        # Whole runs of unspaced text seldom recur, and that is how such text is recognised. Spellings add up.
        whole = words.terms.data[words.terms.offsets[:-1]] == ord(unspaced.WHOLE)
        words = words.where(recurring | whole | may_be_respelled(words.terms))
    counts = words.to_dict()
    if frequencies.source is InputForm.TEXT:
        tokens -= counts.pop(BREAK, (0, 0))[1]
    if frequencies.layouts:
        layouts = sorted(frequencies.layouts, key=lambda layout: (-len(layout), layout))
        counts = {name: counts[name] for layout in layouts for name in layout}
    return counts, tokens, terms - len(words)


def _empty_vocabulary(counts: Counts, frequencies: TermFrequencies, options: TextOptions) -> Vocabulary:
    """A vocabulary with no words yet, but with its languages and stop words settled."""
    source = frequencies.source or InputForm.TEXT
    occurrences = _occurrences(counts)
    segmented = unspaced.segmented_families(occurrences if source is InputForm.TEXT else {})
    if options.language != "auto":
        languages = [] if options.language == "none" else [options.language]
    elif source is InputForm.TEXT:
        languages = detect_languages(unspaced.wanted_terms(occurrences, segmented))
    else:
        languages = detect_languages(occurrences) if options.normalize else []
    stop_words = set(map(fold, options.stop_words) if source is InputForm.TEXT else options.stop_words)
    minorities: dict[str, tuple[str, ...]] = {}
    if source is InputForm.TEXT and options.rules > 1:
        languages, listed, minorities = minority.stop_lists(
            languages, frequencies.languages, counts, frequencies.documents
        )
        stop_words |= listed - set(NAMES.values())
        stop_words |= _other_cases(options.stop_words, languages)
    elif source is InputForm.TEXT or options.language != "auto":
        stop_words = stop_words.union(*map(stop_list, languages))
    return Vocabulary(
        words=(),
        options=replace(options, tokenized=True) if source is InputForm.TOKENS else options,
        language=languages[0] if languages else None,
        other_languages=tuple(languages[1:]),
        source=source,
        width=len(counts) if source is InputForm.UNNAMED_COLUMNS else 0,
        segmented=segmented,
        stop_words=tuple(sorted(stop_words)),
        minority_stop_words=minorities,
    )


def _other_cases(stop_words: tuple[str, ...], languages: list[str]) -> set[str]:
    """What the user's stop words stand for besides their lower case: the name "IT", or "ışık" for Turkish "IŞIK"."""
    folded = set(map(fold, stop_words))
    others = {name for name in NAMES.values() if name.lower() in folded}
    if "tr" in languages:
        others |= {fold(word.replace("I", "ı")) for word in stop_words}
    return others


def _occurrences(counts: Counts) -> dict[str, float]:
    return {term: occurrences for term, (_, occurrences) in counts.items()}


def _settle_text(counts: Counts, start: Vocabulary, frequencies: TermFrequencies) -> tuple[Counts, dict[str, str]]:
    """What only a whole corpus of text can tell: the terms that count, and the word that each spelling stands for."""
    if frequencies.source is not InputForm.TEXT:
        return counts, {}
    counts = unspaced.wanted_terms(counts, start.segmented)
    if start.options.rules == 1:
        return counts, {}
    spellings = respellings(dict.fromkeys(start.words, np.inf) | _occurrences(counts), start.language)
    return _outside_minorities(counts, start, frequencies.languages), spellings


def _stop_test(start: Vocabulary, spellings: dict[str, str]) -> Callable[[str], bool]:
    """Whether a term is a stop word in any of its spellings."""
    stop_words = frozenset(start.stop_words)
    if start.source is not InputForm.TEXT:
        return stop_words.__contains__
    listed = stop_test(stop_words)
    if start.options.rules == 1:
        return listed
    keys = frozenset(map(arabic_key, start.stop_words))
    return lambda term: (
        term in keys or (not term.isascii() and (listed(term) or arabic_key(spellings.get(term, term)) in keys))
    )


def _outside_minorities(counts: Counts, start: Vocabulary, found: minority.LanguageCounts) -> Counts:
    """A word that a minority language shares with the main one is not counted in that language's documents."""
    counts = dict(counts)
    stop_words = set(start.stop_words)
    for language, words in start.minority_stop_words.items():
        for word in counts.keys() & set(words) - stop_words:
            counts[word] = (max(counts[word][0] - found[language, word], 0), counts[word][1])
    return counts


def _with_phrases(
    words: Counts, frequencies: TermFrequencies, tokens: float, is_stop: Callable[[str], bool], min_df: int
) -> Counts:
    pairs = frequencies.pairs()
    pairs = pairs.where(pairs.document_frequency >= max(word_pairs.FEWEST_DOCUMENTS, min_df))
    spaced = words
    if frequencies.source is InputForm.TEXT:
        spaced = {word: n for word, n in words.items() if not unspaced.comes_from_run(word)}
    found = word_pairs.find_phrases(pairs.to_dict(), spaced, tokens, is_stop)
    return word_pairs.outside_phrases(words, found) | found


def _spell_phrases(counts: Counts, spellings: dict[str, str]) -> dict[str, str]:
    """Each phrase with its words respelled."""
    found = [term for term in counts if JOINT in term] if spellings else []
    return {phrase: JOINT.join(spellings.get(word, word) for word in phrase.split(JOINT)) for phrase in found}


def _extend(
    start: Vocabulary,
    counts: Counts,
    spellings: dict[str, str],
    table: FrequencyTable,
    frequencies: TermFrequencies,
    removed: dict[str, int],
) -> Vocabulary:
    """Append the terms that pass the limits, one column for all the forms of a word."""
    is_matrix = frequencies.source is not None and frequencies.source.is_matrix
    documents = start.documents + frequencies.documents
    new = _new_words(start, counts, spellings)
    fewest, most = new.document_frequencies(counts, frequencies.documents)
    verdict = frequency_limits.apply_limits(
        fewest,
        most,
        frequencies.documents,
        table.occurrences.sum(),
        start.options,
        start.source,
        earlier=start.documents,
        known=len(counts) - new.n_terms,
    )
    if frequencies.source is InputForm.TEXT and start.options.rules > 1 and start.options.min_df is None:
        few = np.flatnonzero(~verdict.rare & (most < frequency_limits.min_df_of_numbered(documents))).tolist()
        verdict.rare[[place for place in few if is_numbered(new.names[place])]] = True
    passed = np.flatnonzero(~verdict.rare & ~verdict.common).tolist()
    if not passed and not start.words:
        raise frequency_limits.nothing_left(verdict, most, documents)

    by_name = np.array(sorted(passed, key=new.names.__getitem__), np.int64)
    ranked = by_name[np.argsort(-most[by_name], kind="stable")].tolist()
    limit = start.options.max_words or (None if is_matrix else frequency_limits.MAX_WORDS)
    kept = ranked if limit is None else ranked[: max(limit - len(start.words), 0)]
    common = {new.names[place]: new.forms_at(place) for place in np.flatnonzero(verdict.common).tolist()}
    return replace(
        _append(start, new, kept, is_matrix=is_matrix),
        documents=documents,
        too_common=tuple(dict.fromkeys([*_subjects_first(common, table), *start.too_common])),
        removed={
            "stop": removed["stop"],
            "rare": removed["rare"] + int(verdict.rare.sum()),
            "common": len(common),
            "surplus": len(ranked) - len(kept),
        },
        limits=(verdict.min_df, verdict.max_df),
    )


def _append(start: Vocabulary, new: _NewWords, places: list[int], *, is_matrix: bool) -> Vocabulary:
    """Give the new words at these places a column each. Those of a matrix keep their order and their names."""
    words = list(start.words)
    forms = dict(start.forms)
    taken = set(words)
    for place in sorted(places) if is_matrix else places:
        word = new.names[place] if is_matrix else display_form(new.names[place])
        if word in taken:
            continue
        for form in new.forms_at(place):
            if form != word:
                forms[form] = len(words)
        words.append(word)
        taken.add(word)
    return replace(start, words=tuple(words), forms=forms)


def _subjects_first(words: dict[str, list[str]], table: FrequencyTable) -> list[str]:
    """Words, those first that are most like the name of a subject; then their other forms."""
    burstiness = table.burstiness([forms[0] for forms in words.values()]) if words else []
    ranked = sorted(zip(burstiness, words, strict=True), key=lambda entry: (-entry[0], entry[1]))
    return [word for _, word in ranked] + sorted(form for forms in words.values() for form in forms)


def _new_words(start: Vocabulary, counts: Counts, spellings: dict[str, str]) -> _NewWords:
    """The words that `start` has not yet kept or rejected."""
    settled = {*start.words, *start.forms, *start.too_common}
    new = [term for term in counts if term not in settled]
    simple = []  # Terms that can have no other form, and are spared the search for one.
    if not start.options.normalize:
        is_update_of_text = start.words and start.source is InputForm.TEXT
        if not spellings and not is_update_of_text:
            return _NewWords(new, {})
        varied = {*spellings, *spellings.values()}
        simple = [term for term in new if term.isascii() and term not in varied]
        new = [term for term in new if not term.isascii() or term in varied]
    groups = _group_forms(new, settled, start, counts, spellings)
    names = [spellings.get(forms[0], forms[0]) for forms in groups]
    return _NewWords(names + simple, {place: forms for place, forms in enumerate(groups) if forms != [names[place]]})


def _group_forms(
    terms: list[str], settled: set[str], start: Vocabulary, counts: Counts, spellings: dict[str, str]
) -> list[list[str]]:
    """The forms of each word, its best name first. Forms of the `settled` terms are left out."""
    key = word_key(start.options, start.language)
    roots = set(map(key, settled))
    groups: dict[str, list[str]] = {}
    for term in terms:
        if (root := key(spellings.get(term, term))) not in roots:
            groups.setdefault(root, []).append(term)
    # A lemma that the corpus uses is the best name for its forms. A stem need not be a word at all.
    lemmas = start.options.normalize == "lemma"
    for root, forms in groups.items():
        forms.sort(key=lambda form: (not (lemmas and form == root), -counts[form][1], len(form), form))
    return list(groups.values())


def _no_content(counts: Counts, start: Vocabulary) -> PureTopicsError:
    column = Setting("text_column")
    if not counts and start.source is InputForm.TEXT:
        return PureTopicsError(
            "The documents hold no words: they are empty, or have only numbers, single letters, addresses, "
            "markup and non-answers. ",
            Message("Check ", column, ", or give ", Setting("tokenized", True), " to keep every token as it is."),
        )
    if not counts:
        return PureTopicsError("The documents are all empty. Check the input, and ", column, " if it has columns.")
    own = {*start.options.stop_words, *map(fold, start.options.stop_words)}
    by_user = sum(display_form(term) in own for term in counts)
    shorten = Message("shorten the ", Setting("stop_words"), " list")
    no_list = Message("give ", Setting("language", "none"))
    if by_user == 0:
        remedy = no_list
    elif by_user == len(counts):
        remedy = shorten
    else:
        remedy = Message(shorten, " or ", no_list)
    examples = ", ".join(repr(display_form(term)) for term in sorted(counts)[:3])
    return PureTopicsError(f"Every word is a stop word, such as {examples}. To keep some, ", remedy, ".")
