"""The methods paragraph: prose for a paper, which says of one model and one report only what is known to be so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from puretopics.drivers import Drivers
from puretopics.ingest.text.frequencies import InputForm
from puretopics.ingest.text.options import LANGUAGES
from puretopics.ingest.units import Unit
from puretopics.ingest.vectors.encoders import GIVEN, MINILM, OWN, WORDLLAMA
from puretopics.model.fitted import Fitted
from puretopics.model.journal import IN_MEMORY, Entry
from puretopics.notices import counted, enumerate_words
from puretopics.report.charts import Chart
from puretopics.report.methods_changes import describe_audit, describe_changes, describe_names
from puretopics.report.methods_estimates import describe_drivers, describe_estimates
from puretopics.report.methods_phrases import cite_origin, in_quotes, name_encoder
from puretopics.report.placement import Placement

_SOLVER = (
    "Gordon, S. L., Mazaheri, B., Rabani, Y., and Schulman, L. J. (2020). The Sparse Hausdorff Moment Problem, with "
    "Application to Topic Models. arXiv:2007.08101."
)
_ENCODERS = {MINILM: "all-MiniLM-L6-v2 (with 8-bit weights)", WORDLLAMA: "WordLlama"}


@dataclass(frozen=True)
class Methods:
    #: On the data and the fit; on what was done to the model since; on the report's shares; and on any drivers.
    paragraphs: Sequence[str]
    references: Sequence[str]


def write_methods(
    placement: Placement, asked: Entry, charts: Sequence[Chart] = (), drivers: Drivers | None = None
) -> Methods:
    """`asked` is the report itself, as a step."""
    model = placement.documents.model
    fit = model.request.journal.fit
    paragraphs = [
        [
            _describe_corpus(model, fit),
            *_describe_words(model, fit),
            _describe_repeats(model),
            *_describe_fit(model, fit),
            *_describe_strata(model),
            *_describe_vectors(model, fit),
            _describe_number(model, fit),
            *_describe_known(model, fit),
        ],
        [*describe_changes(model), describe_names(model), describe_audit(model)],
        list(describe_estimates(placement, asked, charts)),
    ]
    if drivers is not None:
        paragraphs.append(list(describe_drivers(drivers)))
    software = f"puretopics{f', version {fit.version}' if fit else ''} [computer software]."
    return Methods([" ".join(sentences) for sentences in paragraphs], [_SOLVER, software])


def _describe_corpus(model: Fitted, fit: Entry | None) -> str:
    if fit is None or fit.origin is None:
        size = counted(model.documents, model.unit) + ("" if model.unit.is_whole else ", cut from longer documents")
        return f"The model learnt from {size}, including any updates; it does not record where they came from."
    columns = model.text_columns or model.detected_columns or ()
    source = cite_origin(fit.origin, columns, model.request.speakers)
    corpus = f"The corpus consisted of {counted(fit.origin.documents or 0, 'document')}{source}"
    if model.unit.is_whole:
        return f"{corpus}."
    n_units = fit.details["units"]
    if model.unit is Unit.PASSAGE:
        return f"{corpus}, cut into {counted(n_units, 'passage')}."
    return f"{corpus}, cut into sentences and clauses; the model learnt from {n_units:,} of these."


def _describe_words(model: Fitted, fit: Entry | None) -> Iterator[str]:
    vocabulary = model.vocabulary
    options = vocabulary.options
    if vocabulary.source.is_matrix:
        yield "The documents were given as counts of words."
    elif vocabulary.source is InputForm.TOKENS:
        yield "The documents were given as tokens."
    else:
        yield "The text was lower-cased and split into words."
    if options.normalize:
        yield f"Words were reduced to their {options.normalize}s."
    if options.phrases:
        yield "Pairs of words that often occur together were joined."
    min_df, max_df = (fit.details["min_df"], fit.details["max_df"]) if fit else vocabulary.limits
    removed = []
    if vocabulary.language and not set(vocabulary.stop_words) <= set(options.stop_words):
        languages = [LANGUAGES[code] for code in (vocabulary.language, *vocabulary.other_languages)]
        removed.append(f"{enumerate_words(languages)} stop words")
    if options.stop_words:
        removed.append(f"{counted(len(options.stop_words), 'word')} on a list of the analyst’s")
    if min_df > 1:
        removed.append(f"words in fewer than {min_df:,} {model.unit}s")
    if max_df < 1:
        removed.append(f"words in over {100 * max_df:.3g}% of the {model.unit}s")
    if vocabulary.removed.get("surplus"):
        removed.append("the rarest of the other words")
    size = counted(fit.details["words"] if fit else len(vocabulary), "word")
    yield f"Removing {enumerate_words(removed)} left {size}." if removed else f"The vocabulary had {size}."


def _describe_repeats(model: Fitted) -> str:
    repeats = model.repeats
    if not repeats.enabled or model.vocabulary.source.is_matrix:
        return "Duplicates and repeated text were not removed."
    kinds = {
        "recurring boilerplate": len(repeats.keys_of_additions()) > 0,
        "quoted replies": repeats.quotes,
        "@handles": repeats.handles,
    }
    done = []
    if found := [kind for kind, is_found in kinds.items() if is_found]:
        done.append(f"the fit ignored {enumerate_words(found)}")
    if model.unit is Unit.SENTENCE:
        done.append("sentences that recur word for word were thinned out for the fit")
    elif repeats.copies and repeats.passages["whole"].any():
        done.append(f"often-copied {model.unit}s were thinned out for the fit, but all count in the shares")
    if not done:
        return "No boilerplate or duplicate was common enough to be discounted."
    sentence = "; ".join(done)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _describe_fit(model: Fitted, fit: Entry | None) -> Iterator[str]:
    software = f"puretopics {fit.version}" if fit else "puretopics (the model does not record which version)"
    yield f"Topics were estimated with {software}, as a mixture of unigrams, in which each {model.unit} has one topic."
    is_refined = fit.details.get("refine", True) if fit else model.refined
    order = " at full order" if model.order == "full" else ""
    refinement = "and were refined by expectation-maximisation" if is_refined else "and were not refined"
    yield (
        f"The estimates came from the method of moments{order}, building on the solver of Gordon, Mazaheri, Rabani and "
        f"Schulman (2020), {refinement} (random seed {model.seed})."
    )
    likelihoods = {
        "exact": "“exact” mode, which takes the multinomial likelihood as it is",
        "robust": f"“robust” mode, which gives less weight to repeated words and to long {model.unit}s",
    }
    verb = "chose" if fit and model.request.mode == "auto" and model.order != "full" else "ran in"
    yield f"The software {verb} its {likelihoods[model.mode]}."


def _describe_strata(model: Fitted) -> Iterator[str]:
    strata = model.strata
    if strata is not None:
        groups = strata.describe(in_quotes)
        yield (
            f"The topics were fitted across {groups}: each one’s own word habits were estimated and taken out, so that "
            "the topics would be subjects, and not these groups’ styles."
        )
    elif model.request.across is not None:
        yield (
            f"The fit was to allow for the word habits of the groups of {in_quotes(model.request.across)}, but found "
            "that they use words alike, and made no allowance."
        )


def _describe_vectors(model: Fitted, fit: Entry | None) -> Iterator[str]:
    reading = fit.origin.reading if fit and fit.origin else {}
    if model.vectors is None:
        if reading.keys() & {"encoder", "embeddings"}:
            yield "Text embeddings were tried, but the fit made no use of them."
        return
    source = model.vectors.source
    if source == GIVEN:
        origin = "supplied by the analyst"
    elif source == OWN or reading.get("encoder") == IN_MEMORY:
        origin = "from an encoder of the analyst’s"
    else:
        origin = f"from {_ENCODERS.get(source) or name_encoder(source)}"
    yield f"Text embeddings {origin} were used beside the words."


def _describe_number(model: Fitted, fit: Entry | None) -> str:
    k = fit.details["n_topics"] if fit else len(model.deciding.fitted.numbers)
    if fit is None and model.choice is None:
        return f"There were {counted(k, 'topic')}; the model does not record whether that number was set or chosen."
    if model.request.n_topics is not None:
        return f"The number of topics was set to {k}."
    if model.mode == "exact":
        basis = "from how many stand out from sampling noise in the words’ co-occurrence"
    else:
        basis = "by a heuristic based on a trial fit with many small topics"
    return f"The software chose the number of topics, {k}{f', {basis}' if fit else ''}."


def _describe_known(model: Fitted, fit: Entry | None) -> Iterator[str]:
    request = model.request
    if with_keywords := sum(map(bool, request.known_topics.values())):
        means = "keywords" if fit else "keywords or examples"
        yield f"The analyst specified {with_keywords} of the topics in advance, by {means}."
    if request.examples_column is not None:
        number = f"{fit.details['examples']:,} " if fit and "examples" in fit.details else ""
        yield f"Topics were seeded by {number}coded examples, from the column {in_quotes(request.examples_column)}."
