"""The options that would probably have given a fit better topics."""

from collections.abc import Iterator

from puretopics.advice import Message, Setting
from puretopics.ingest.records import Batch
from puretopics.ingest.text.options import LANGUAGES
from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.units import Unit
from puretopics.ingest.vectors.encoders import BUILT_IN, MINILM, MULTILINGUAL, WORDLLAMA
from puretopics.model.fitted import Fitted
from puretopics.pipeline.following import suggest_across
from puretopics.pipeline.mixing import holds_several_themes

#: Documents with this many known words, on average, seldom keep to one subject.
_LONG = 500
#: Vectors help most below this many known words a document, or this many documents.
_SHORT = 15
_SMALL = 1000
#: In these languages a word is counted as about three overlapping pieces.
_UNSPACED = ("ja", "th", "zh")
SEVERAL_THEMES = Message(
    "Many of these texts seem to hold several themes, and each gets only one. To count every theme, fit with ",
    Setting("sentences", True),
    ".",
)


def find_hints(model: Fitted, vectors: str | None, texts: TextSample, rows: Batch) -> Iterator[str]:
    """`vectors` is the source of those that the fit was given. `rows` is a sample with the other columns."""
    if model.vocabulary.source.is_matrix:
        return
    length = model.sums.counts.sum(dtype=float) / model.documents
    if hint := suggest_across(model, rows):
        yield hint
    if model.unit.is_whole and length >= _LONG:
        yield Message(
            "These documents are long. If each covers several subjects, fit with ", Setting("passages", True), "."
        )
        return
    if model.unit is not Unit.SENTENCE and holds_several_themes(model, texts):
        yield SEVERAL_THEMES
    if encoder := _suggest_encoder(model, vectors, length):
        yield encoder


def _suggest_encoder(model: Fitted, vectors: str | None, length: float) -> str | None:
    language = model.language
    if language is None:
        return None
    multilingual = Setting("encoder", MULTILINGUAL)
    if vectors in BUILT_IN and language != "en":
        return Message(f"The encoder {vectors} is made for English. For {LANGUAGES[language]}, try ", multilingual, ".")
    is_short = length < (3 * _SHORT if language in _UNSPACED else _SHORT)
    if vectors is not None or model.mode != "robust" or not (is_short or model.documents < _SMALL):
        return None
    corpus = f"short {LANGUAGES[language]} texts" if is_short else f"a small {LANGUAGES[language]} corpus"
    if language != "en":
        return Message(f"On {corpus}, ", multilingual, " often gives better topics.")
    return Message(
        f"On {corpus}, ",
        Setting("encoder", MINILM),
        " often gives better topics. ",
        Setting("encoder", WORDLLAMA),
        " gains less, but is quicker and needs no download.",
    )
