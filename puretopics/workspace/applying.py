"""Make the changes that a person made in a table, as one edit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from puretopics.advice import Caution
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify, counted
from puretopics.pipeline.job import Job
from puretopics.tables.edited.changes import Changes
from puretopics.tables.edited.names import PastNames
from puretopics.tables.edited.sheet import EditedSheet
from puretopics.taxonomy.corrections.correcting import Corrected, correct
from puretopics.taxonomy.corrections.pinning import pin_documents, pin_units


@dataclass(frozen=True, eq=False)
class Applied:
    model: Fitted
    renamed: int
    #: If rows were corrected: what came of that, and the units under the model.
    corrected: Corrected | None = None
    documents: Documents | None = None

    def describe(self) -> str:
        done = [f"Renamed {counted(self.renamed, 'topic')}."] if self.renamed else []
        if self.corrected is not None:
            done.append(self.corrected.describe())
        return " ".join(done) or "No name or topic was changed in the table, so the model is as it was."


def read_from_sheet(job: Job, sheet: EditedSheet, model: Fitted) -> Job:
    """The job with the table's own documents."""
    if model.vectors is not None and job.reading.embeddings is not None:
        raise PureTopicsError("Those vectors are of the input's rows. Give that input too, after the table.")
    frame = sheet.to_input(model)
    if model.unit is Unit.DOCUMENT and len(frame) < model.documents / 2:
        job.notify(
            Caution(
                f"{sheet.source} holds {len(frame):,} documents, and the model has seen {model.documents:,}. With the "
                "input after the table, it would learn more from your corrections, and count all that moves."
            )
        )
    reading = ReadOptions(tuple(frame.columns[1:]), "id", encoder=job.reading.encoder)
    return replace(job, data=frame, reading=reading)


def apply_sheet(
    sheet: EditedSheet,
    model: Fitted,
    states: Iterator[Documents],
    names: Iterable[tuple[int, str]],
    notify: Notify,
    *,
    checked: bool,
) -> Applied:
    """`states` are as `Changes` takes them, and `names` all that the topics have had."""
    past = PastNames.of(names)
    if not sheet.columns:
        changes = Changes.of_names(model, sheet.names, past, notify)
        if unknown := [number for number in sheet.names if number >= model.mixture.next_number]:
            raise PureTopicsError(
                f"{sheet.source} names topic {unknown[0]}, which the model lacks. A new topic is made by giving its "
                "name to some documents."
            )
        return Applied(changes.model, changes.renamed)
    present = next(states)
    changes = Changes.of_rows(sheet, chain([present], states), past, notify, checked=checked)
    if not changes.codes:
        return Applied(changes.model, changes.renamed)
    pin = pin_documents if sheet.find_unit(model) is Unit.DOCUMENT else pin_units
    documents, corrected = correct(present.after_edit(changes.model), changes.codes, pin, may_replace=True)
    return Applied(documents.model, changes.renamed, corrected, documents)
