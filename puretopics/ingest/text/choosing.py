"""The choice of a vocabulary from the term frequencies of a whole corpus."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.text import limits, phrases, unspaced
from puretopics.ingest.text.frequencies import Source, TermFrequencies
from puretopics.ingest.text.options import TextOptions
from puretopics.ingest.text.roots import root_finder
from puretopics.ingest.text.stoplists import detect_languages, stop_list, stop_test
from puretopics.ingest.text.vocabulary import Vocabulary, shown
from puretopics.ingest.text.words import BREAK, fold

#: For each term, the documents that hold it and its occurrences.
Counts = dict[str, tuple[int, float]]

#: With this many words that recur, those of one document only are set aside without being looked at.
_PLENTY = 20_000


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
    counts, tokens, unexamined = _candidates(frequencies, options)
    start = base or _empty_vocabulary(counts, frequencies, options)
    if frequencies.source is Source.TEXT:
        counts = unspaced.wanted(counts, start.segmented)
    is_stop = stop_test(frozenset(start.stop_words), exact=start.source is not Source.TEXT)
    content = {term: n for term, n in counts.items() if not is_stop(term)}
    if not content and base is None:
        raise _no_content(counts, start)
    removed = {"stop": len(counts) - len(content), "rare": unexamined}
    if options.phrases and not frequencies.source.is_matrix:
        content = _with_phrases(content, frequencies, tokens, is_stop, options.min_df or 0)
    return _extend(start, content, frequencies, removed)


def _candidates(frequencies: TermFrequencies, options: TextOptions) -> tuple[Counts, float, int]:
    """The terms that have a chance, the number of tokens, and the number of terms set aside as rare."""
    words = frequencies.words()
    tokens, terms = float(words.occurrences.sum()), len(words)
    recurring = words.document_frequency > 1
    if not (frequencies.layouts or options.normalize or options.min_df == 1) and recurring.sum() >= _PLENTY:
        # Whole runs of unspaced text seldom recur, and that is how such text is recognised.
        words = words.where(recurring | (words.terms.data[words.terms.offsets[:-1]] == ord(unspaced.WHOLE)))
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
    if source is Source.TEXT or options.language != "auto":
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
    )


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


def _extend(start: Vocabulary, counts: Counts, frequencies: TermFrequencies, removed: dict[str, int]) -> Vocabulary:
    """Append the terms that pass the limits, one column for all the forms of a word."""
    options, source = start.options, frequencies.source or Source.TEXT
    documents = start.documents + frequencies.documents
    groups = _new_groups(start, counts)
    if options.normalize:
        fewest = np.array([max(counts[form][0] for form in forms) for forms in groups], np.int64)
        most = np.array([sum(counts[form][0] for form in forms) for forms in groups], np.int64)
        most = np.minimum(most, frequencies.documents)
    else:
        fewest = most = np.array([counts[forms[0]][0] for forms in groups], np.int64)
    known = len(counts) - sum(map(len, groups))
    verdict = limits.apply_limits(
        fewest, most, frequencies.documents, options, start.source, earlier=start.documents, known=known
    )
    passed = np.flatnonzero(~verdict.rare & ~verdict.common).tolist()
    if not passed and not start.words:
        raise limits.nothing_left(verdict, most, documents)

    document_frequency = most.tolist()
    ranked = sorted(passed, key=lambda group: (-document_frequency[group], groups[group][0]))
    limit = options.max_words or (None if source.is_matrix else limits.MAX_WORDS)
    kept = ranked if limit is None else ranked[: max(limit - len(start.words), 0)]
    words, forms, taken = list(start.words), dict(start.forms), set(start.words)
    for group in sorted(kept) if source.is_matrix else kept:
        name = shown(groups[group][0]) if not source.is_matrix else groups[group][0]
        if name not in taken:
            forms.update((form, len(words)) for form in groups[group] if form != name)
            words.append(name)
            taken.add(name)
    common = {form for group in np.flatnonzero(verdict.common) for form in groups[group]}
    return replace(
        start,
        words=tuple(words),
        forms=forms,
        documents=documents,
        too_common=tuple(sorted(common.union(start.too_common))),
        removed={
            "stop": removed["stop"],
            "rare": removed["rare"] + int(verdict.rare.sum()),
            "common": int(verdict.common.sum()),
            "surplus": len(ranked) - len(kept),
        },
        limits=(verdict.min_df, verdict.max_df),
    )


def _new_groups(start: Vocabulary, counts: Counts) -> list[list[str]]:
    """The forms of each word that `start` has not yet kept or rejected, the most frequent form first."""
    settled = {*start.words, *start.forms, *start.too_common}
    if not start.options.normalize:
        return [[term] for term in counts if term not in settled]
    root = root_finder(start.options.normalize, start.language)
    settled = set(map(root, settled))
    groups: dict[str, list[str]] = {}
    for term in counts:
        if (key := root(term)) not in settled:
            groups.setdefault(key, []).append(term)
    # A lemma that the corpus uses is the best name for its forms. A stem need not be a word at all.
    lemmas = start.options.normalize == "lemma"
    for key, forms in groups.items():
        forms.sort(key=lambda form: (not (lemmas and form == key), -counts[form][1], len(form), form))
    return list(groups.values())


def _no_content(counts: Counts, start: Vocabulary) -> PureTopicsError:
    if not counts and start.source is Source.TEXT:
        return PureTopicsError(
            "The documents hold no words: they are empty, or have only numbers, single letters, addresses "
            "and markup. Check --text-column, or give --tokenized to keep every token as it is."
        )
    if not counts:
        return PureTopicsError("The documents are all empty. Check the input, and --text-column if it has columns.")
    own = {spelling for word in start.options.stop_words for spelling in (word, fold(word))}
    by_user = sum(shown(term) in own for term in counts)
    remedies = ["shorten the --stop-words list"] * (by_user > 0) + ["give --language none"] * (by_user < len(counts))
    examples = ", ".join(repr(shown(term)) for term in sorted(counts)[:3])
    return PureTopicsError(f"Every word is a stop word, such as {examples}. To keep some, {' or '.join(remedies)}.")
