from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel
from puretopics.documents.typical import Typicality
from puretopics.ingest.units import Unit


@pytest.fixture
def by_passage(ticket_model):
    model = PureTopicModel()
    model.__dict__.update(vars(ticket_model), _model=replace(ticket_model._model, unit=Unit.PASSAGE))
    return model


def test_a_topics_part_of_a_document_is_that_of_its_known_words(by_passage):
    text = "invoice " * 90 + "\n\n" + "parcel zebra zebra " * 30
    row = by_passage.assign([text]).iloc[0]
    assert row.topic == by_passage.predict(["invoice"])[0]
    assert row.probability == pytest.approx(90 / 120)


def test_a_rare_word_makes_a_document_more_typical_than_a_common_one(ticket_model):
    model = ticket_model._model
    rare, common = model.document_frequency.argmin(), model.document_frequency.argmax()
    counts = csr_matrix(([1, 1], ([0, 0], [rare, common])), (1, len(model.words)))
    vector = Typicality(model).to_vectors(counts).toarray()[0]
    assert vector[rare] > 1.2 * vector[common] and np.linalg.norm(vector) == pytest.approx(1)
