from puretopics import PureTopicModel
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.report.outline import Outline
from puretopics.report.placement import Placement


def test_a_theme_that_only_a_person_gave_counts_as_a_mention(answers):
    texts = answers.text.tolist()
    one_clause = next(text for text, themes in zip(texts, answers.themes, strict=True) if ";" not in themes)
    model = PureTopicModel(3, sentences=True, n_jobs=1).fit(texts)
    model.correct(texts, [[0, 1, 2] if text == one_clause else None for text in texts])
    outline = Outline(model._model)
    placement = Placement(Documents.of(model._model, [Batch(["1"], [one_clause])]), outline)
    assert sum(placement.sizes[topic.index] for topic in outline.topics) == 1
    assert placement.counts == [1] * len(outline.sections)
