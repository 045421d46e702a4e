"""The choice of a vocabulary from the term frequencies of a whole corpus."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.text import limits, minority, phrases, unspaced
from puretopics.ingest.text.ambiguous import NAMES
from puretopics.ingest.text.codes import is_numbered
from puretopics.ingest.text.frequencies import FrequencyTable, Source, TermFrequencies
from puretopics.ingest.text.options import TextOptions
from puretopics.ingest.text.phrases import JOINT
from puretopics.ingest.text.roots import word_key
from puretopics.ingest.text.scanning import may_be_respelled
from puretopics.ingest.text.spelling import arabic_key, respellings
from puretopics.ingest.text.stoplists import detect_languages, stop_list, stop_test
from puretopics.ingest.text.vocabulary import Vocabulary, shown
from puretopics.ingest.text.words import BREAK, fold

#: For each term, the documents that hold it and its occurrences.
Counts = dict[str, tuple[int, float]]

#: With this many words that recur, those of one document only are set aside without being looked at.
_PLENTY = 5000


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
        if frequencies.source is Source.UNNAMED_COLUMNS:
            return replace(base, documents=base.documents + frequencies.documents)
    table = frequencies.words()
    counts, tokens, unexamined = _candidates(table, frequencies, options)
    start = base or _empty_vocabulary(counts, frequencies, options)
    spellings: dict[str, str] = {}
    if frequencies.source is Source.TEXT:
        counts = unspaced.wanted(counts, start.segmented)
        if options.rules > 1:
            occurrences = dict.fromkeys(start.words, np.inf) | {term: n for term, (_, n) in counts.items()}
            spellings = respellings(occurrences, start.language)
            counts = _outside_minorities(counts, start, frequencies.languages)
    is_stop = _stop_test(start, spellings)
    content = {term: n for term, n in counts.items() if not is_stop(term)}
    if not content and base is None:
        raise _no_content(counts, start)
    removed = {"stop": len(counts) - len(content), "rare": unexamined}
    if options.phrases and not frequencies.source.is_matrix:
        content = _with_phrases(content, frequencies, tokens, is_stop, options.min_df or 0)
        for phrase in [term for term in content if spellings and JOINT in term]:
            spellings[phrase] = JOINT.join(spellings.get(word, word) for word in phrase.split(JOINT))
    return _extend(start, content, spellings, table, frequencies, removed)


def _candidates(words: FrequencyTable, frequencies: TermFrequencies, options: TextOptions) -> tuple[Counts, float, int]:
    """The terms that have a chance, the number of tokens, and the number of terms set aside as rare."""
    tokens, terms = float(words.occurrences.sum()), len(words)
    recurring = words.document_frequency > 1
    if not (frequencies.layouts or options.normalize or options.min_df == 1) and recurring.sum() >= _PLENTY:
        # Whole runs of unspaced text seldom recur, and that is how such text is recognised. Spellings add up.
        whole = words.terms.data[words.terms.offsets[:-1]] == ord(unspaced.WHOLE)
        words = words.where(recurring | whole | may_be_respelled(words.terms))
    counts = words.to_dict()
    if frequencies.source is Source.TEXT:
        tokens -= counts.pop(BREAK, (0, 0))[1]
    if frequencies.layouts:
        layouts = sorted(frequencies.layouts, key=lambda layout: (-len(layout), layout))
        counts = {name: counts[name] for layout in layouts for name in layout}
    return counts, tokens, terms - len(words)


def _empty_vocabulary(counts: Counts, frequencies: TermFrequencies, options: TextOptions) -> Vocabulary:
    """A vocabulary with no words yet, but with its languages and stop words settled."""
    source = frequencies.source or Source.TEXT
    occurrences = {term: n for term, (_, n) in counts.items()}
    segmented = unspaced.segmented_families(occurrences if source is Source.TEXT else {})
    if options.language != "auto":
        languages = [] if options.language == "none" else [options.language]
    elif source is Source.TEXT:
        languages = detect_languages(unspaced.wanted(occurrences, segmented))
    else:
        languages = detect_languages(occurrences) if options.normalize else []
    stop_words = {fold(word) if source is Source.TEXT else word for word in options.stop_words}
    minorities: dict[str, tuple[str, ...]] = {}
    if source is Source.TEXT and options.rules > 1:
        languages, listed, minorities = minority.stop_lists(
            languages, frequencies.languages, counts, frequencies.documents
        )
        stop_words |= listed - set(NAMES.values())
        stop_words |= {name for name in NAMES.values() if name.lower() in map(fold, options.stop_words)}
        stop_words |= {fold(word.replace("I", "ı")) for word in options.stop_words if "tr" in languages}
    elif source is Source.TEXT or options.language != "auto":
        stop_words = stop_words.union(*map(stop_list, languages))
    return Vocabulary(
        words=(),
        options=replace(options, tokenized=True) if source is Source.TOKENS else options,
        language=languages[0] if languages else None,
        other_languages=tuple(languages[1:]),
        source=source,
        width=len(counts) if source is Source.UNNAMED_COLUMNS else 0,
        segmented=segmented,
        stop_words=tuple(sorted(stop_words)),
        minority_stop_words=minorities,
    )


def _stop_test(start: Vocabulary, spellings: dict[str, str]) -> Callable[[str], bool]:
    """Whether a term is a stop word in any of its spellings."""
    exact = start.source is not Source.TEXT
    listed = stop_test(frozenset(start.stop_words), exact=exact)
    if exact or start.options.rules == 1:
        return listed
    keys = frozenset(map(arabic_key, start.stop_words))
    return lambda term: (
        term in keys or (not term.isascii() and (listed(term) or arabic_key(spellings.get(term, term)) in keys))
    )


def _outside_minorities(counts: Counts, start: Vocabulary, found: minority.LanguageCounts) -> Counts:
    """A word that a minority language shares with the main one is not counted in that language's documents."""
    counts, stop_words = dict(counts), set(start.stop_words)
    for language, words in start.minority_stop_words.items():
        for word in counts.keys() & set(words) - stop_words:
            counts[word] = (max(counts[word][0] - found[language, word], 0), counts[word][1])
    return counts


def _with_phrases(
    words: Counts, frequencies: TermFrequencies, tokens: float, is_stop: Callable[[str], bool], min_df: int
) -> Counts:
    pairs = frequencies.pairs()
    pairs = pairs.where(pairs.document_frequency >= max(phrases.FEWEST_DOCUMENTS, min_df))
    spaced = words
    if frequencies.source is Source.TEXT:
        spaced = {word: n for word, n in words.items() if not unspaced.is_unspaced(word)}
    found = phrases.find_phrases(pairs.to_dict(), spaced, tokens, is_stop)
    return phrases.outside_phrases(words, found) | dict(found)


def _extend(
    start: Vocabulary,
    counts: Counts,
    spellings: dict[str, str],
    table: FrequencyTable,
    frequencies: TermFrequencies,
    removed: dict[str, int],
) -> Vocabulary:
    """Append the terms that pass the limits, one column for all the forms of a word."""
    options, source = start.options, frequencies.source or Source.TEXT
    documents = start.documents + frequencies.documents
    names, groups = _new_words(start, counts, spellings)
    fewest = np.array([counts.get(name, (0, 0))[0] for name in names], np.int64)
    most = fewest.copy()
    for place, group in groups.items():
        each = [counts[form][0] for form in group]
        fewest[place], most[place] = max(each), min(sum(each), frequencies.documents)
    known = len(counts) - len(names) - sum(len(group) - 1 for group in groups.values())
    verdict = limits.apply_limits(
        fewest,
        most,
        frequencies.documents,
        table.occurrences.sum(),
        options,
        start.source,
        earlier=start.documents,
        known=known,
    )
    if source is Source.TEXT and options.rules > 1 and options.min_df is None:
        few = np.flatnonzero(most < limits.min_df_of_numbered(documents))
        verdict.rare[[place for place in few[~verdict.rare[few]].tolist() if is_numbered(names[place])]] = True
    passed = np.flatnonzero(~verdict.rare & ~verdict.common).tolist()
    if not passed and not start.words:
        raise limits.nothing_left(verdict, most, documents)

    by_name = np.array(sorted(passed, key=names.__getitem__), np.int64)
    ranked = by_name[np.argsort(-most[by_name], kind="stable")].tolist()
    limit = options.max_words or (None if source.is_matrix else limits.MAX_WORDS)
    kept = ranked if limit is None else ranked[: max(limit - len(start.words), 0)]
    words, forms, taken = list(start.words), dict(start.forms), set(start.words)
    for place in sorted(kept) if source.is_matrix else kept:
        word = names[place] if source.is_matrix else shown(names[place])
        if word not in taken:
            if place in groups or word != names[place]:
                forms.update((form, len(words)) for form in groups.get(place, [names[place]]) if form != word)
            words.append(word)
            taken.add(word)
    common = {names[place]: groups.get(place, [names[place]]) for place in np.flatnonzero(verdict.common).tolist()}
    return replace(
        start,
        words=tuple(words),
        forms=forms,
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


def _subjects_first(words: dict[str, list[str]], table: FrequencyTable) -> list[str]:
    """Words, those first that are most like the name of a subject; then their other forms."""
    burstiness = table.burstiness([forms[0] for forms in words.values()]) if words else []
    ranked = sorted(zip(burstiness, words, strict=True), key=lambda entry: (-entry[0], entry[1]))
    return [word for _, word in ranked] + sorted(form for forms in words.values() for form in forms)


def _new_words(start: Vocabulary, counts: Counts, spellings: dict[str, str]) -> tuple[list[str], dict[int, list[str]]]:
    """The words that `start` has not yet kept or rejected; and by their places, the forms of those that have any."""
    settled = {*start.words, *start.forms, *start.too_common}
    new, simple = [term for term in counts if term not in settled], []
    if not start.options.normalize:
        if not spellings and not (start.words and start.source is Source.TEXT):
            return new, {}
        varied = {*spellings, *spellings.values()}
        simple = [term for term in new if term.isascii() and term not in varied]
        new = [term for term in new if not term.isascii() or term in varied]
    key = word_key(start.options, start.language)
    roots = set(map(key, settled))
    groups: dict[str, list[str]] = {}
    for term in new:
        if (root := key(spellings.get(term, term))) not in roots:
            groups.setdefault(root, []).append(term)
    # A lemma that the corpus uses is the best name for its forms. A stem need not be a word at all.
    lemmas = start.options.normalize == "lemma"
    for root, forms in groups.items():
        forms.sort(key=lambda form: (not (lemmas and form == root), -counts[form][1], len(form), form))
    names = [spellings.get(forms[0], forms[0]) for forms in groups.values()]
    return names + simple, {place: forms for place, forms in enumerate(groups.values()) if forms != [names[place]]}


def _no_content(counts: Counts, start: Vocabulary) -> PureTopicsError:
    if not counts and start.source is Source.TEXT:
        return PureTopicsError(
            "The documents hold no words: they are empty, or have only numbers, single letters, addresses, "
            "markup and non-answers. Check --text-column, or give --tokenized to keep every token as it is."
        )
    if not counts:
        return PureTopicsError("The documents are all empty. Check the input, and --text-column if it has columns.")
    own = {spelling for word in start.options.stop_words for spelling in (word, fold(word))}
    by_user = sum(shown(term) in own for term in counts)
    remedies = ["shorten the --stop-words list"] * (by_user > 0) + ["give --language none"] * (by_user < len(counts))
    examples = ", ".join(repr(shown(term)) for term in sorted(counts)[:3])
    return PureTopicsError(f"Every word is a stop word, such as {examples}. To keep some, {' or '.join(remedies)}.")
