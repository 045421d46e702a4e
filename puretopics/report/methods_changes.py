"""For the methods paragraph: what was done to a model after its fit.

Edits are told from the model as it stands, so that those of any format are, and none that was undone.
"""

from collections import Counter
from collections.abc import Iterator

from puretopics.ingest.units import Unit
from puretopics.model.audits import find_audit
from puretopics.model.decision import Rivals
from puretopics.model.fitted import Fitted
from puretopics.model.journal import IN_MEMORY, Entry
from puretopics.notices import counted, enumerate_words
from puretopics.records import Topic
from puretopics.report.methods_phrases import MOST_LISTED, cite_origin, in_quotes, list_quoted
from puretopics.taxonomy.tree import depth

_RULES = "by the software’s rules"
_ANALYST = "by the analyst"


def describe_changes(model: Fitted) -> Iterator[str]:
    journal = model.request.journal
    yield from _describe_updates(model, journal.select("update"))
    changes = [*_describe_edits(model), *_describe_corrections(model)]
    yield from changes or ["No topic was merged, split or dropped, and no document was recoded."]
    fitted = journal.fit.details["n_topics"] if journal.fit else len(model.deciding.fitted.numbers)
    if changes or len(model) != fitted:
        yield f"The final model has {counted(len(model), 'topic')}."
    if remainders := [topic.name or "" for topic in model.topics if topic.is_remainder]:
        yield f"{model.unit.capitalize()}s that share no subject are gathered under {list_quoted(remainders)}."
    if depth(model):
        yield "Topics were also divided into subtopics where the documents allowed."
    first = journal.fit.version if journal.fit else None
    if later := sorted({entry.version for entry in journal.entries} - {first}):
        yield f"Steps after the fit used version {enumerate_words(later)} of the software."


def _describe_updates(model: Fitted, updates: list[Entry]) -> Iterator[str]:
    plain = [entry for entry in updates if not entry.details.get("freeze")]
    frozen = [entry for entry in updates if entry.details.get("freeze")]
    if plain:
        new = sum(len(entry.details["new"]) for entry in plain)
        added = f", which added {counted(new, 'topic')}" if new else ""
        yield f"The model was updated {_describe_additions(model, plain)}{added}."
    if frozen:
        new = sum(len(entry.details["new"]) for entry in frozen)
        yield (
            f"With the earlier topics held fixed, the model was extended {_describe_additions(model, frozen)} on new "
            f"subjects, which added {counted(new, 'topic')}."
        )


def _describe_additions(model: Fitted, updates: list[Entry]) -> str:
    times = "" if len(updates) == 1 else f"{len(updates)} times, "
    source = cite_origin(updates[0].origin) if len(updates) == 1 else " in all"
    return f"{times}with {counted(sum(entry.details['units'] for entry in updates), f'further {model.unit}')}{source}"


def _describe_edits(model: Fitted) -> Iterator[str]:
    edits = model.deciding.edits
    merges = [edit for edit in edits if isinstance(edit, tuple)]
    splits = [edit.numbers for edit in edits if isinstance(edit, Rivals)]
    done = []
    if len(merges) == 1:
        done.append(f"merged {len(merges[0])} topics into one")
    elif merges:
        done.append(f"made {len(merges)} merges of topics")
    if len(splits) == 1:
        done.append(f"had one topic split into {len(splits[0])}")
    elif splits:
        done.append(f"had topics split {len(splits)} times")
    if model.dropped is not None:
        names = [topic.name for topic in model.dropped.topics if topic.name]
        listing = f" ({list_quoted(names)})" if 0 < len(names) == len(model.dropped) <= MOST_LISTED else ""
        done.append(f"dropped {counted(len(model.dropped), 'topic')}{listing}, whose {model.unit}s get no topic")
    if done:
        yield f"The analyst {enumerate_words(done)}."


def _describe_corrections(model: Fitted) -> Iterator[str]:
    n_given = len(model.corrections.given)
    if not n_given:
        return
    texts = counted(n_given, "document")
    if not model.unit.is_whole:
        texts += f" or {model.unit}{'' if n_given == 1 else 's'}"
    lessons = model.deciding.lessons
    born = {number for lesson in lessons for number in lesson.born}
    creating = f", creating {counted(len(born), 'new topic')}" if born else ""
    learning = ", and a logistic regression on these codes adjusted how the others are classified" if lessons else ""
    yield f"The analyst set or confirmed the topics of {texts}{creating}{learning}."
    if model.deciding.replaced:
        yield f"These codes took the place of {len(model.deciding.replaced)} of the fitted topics."


def describe_names(model: Fitted) -> str:
    namings = model.request.journal.select("name_topics")
    namers = Counter(_find_namer(topic, namings, is_recorded=bool(model.request.journal.fit)) for topic in model.topics)
    if len(namers) == 1:
        return f"The {'topic was' if len(model) == 1 else 'topics were'} named {next(iter(namers))}."
    (first, most), *others = namers.most_common()
    parts = [f"{most} {'was' if most == 1 else 'were'} named {first}", *(f"{n} {namer}" for namer, n in others)]
    return f"Of the topics, {enumerate_words(parts)}."


def _find_namer(topic: Topic, namings: list[Entry], *, is_recorded: bool) -> str:
    """A name is a language model's for as long as it stands as that gave it. A merge or a split names by the rules."""
    if topic.named_by_user:
        return _ANALYST
    for entry in reversed(namings):
        namer = entry.details.get("namer")
        if namer is None:
            return _RULES
        if topic.name in entry.details.get("names", ()):
            which = "a function of the analyst’s" if namer == IN_MEMORY else f"the language model {in_quotes(namer)}"
            return f"by {which} from excerpts of the documents"
    return _RULES if is_recorded else "automatically (the model does not record how)"


def describe_audit(model: Fitted) -> str:
    audit = find_audit(model)
    if audit is None and model.audits:
        return "The model has changed since it was compared with a coded sample, so it has no measured accuracy."
    if audit is None:
        return "No comparison of the model with a coded sample is recorded."
    entry = model.request.journal.find_audit(audit.state, audit.sample)
    sample = "a random sample" if entry is not None and entry.table is not None else "a sample"
    agreement = "gave exactly the coder’s topics to" if model.unit is Unit.SENTENCE else "agreed with the coder on"
    low, high = audit.limits
    kappa = "" if audit.kappa is None else f"; Cohen’s kappa {audit.kappa:.2f}"
    return (
        f"The model was tested on {sample} of {audit.coded:,} of {counted(audit.documents, 'document')}, whose codes "
        f"had no part in making it. It {agreement} {audit.accuracy:.1%} of them (95% interval {low:.1%} to "
        f"{high:.1%}{kappa})."
    )
