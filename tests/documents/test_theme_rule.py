"""Saved models answer by the rule's figures. They are written out here, so that a change in any of them shows."""

from math import log
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics.documents import themes
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Role, Units
from puretopics.model.decision import Decision, Rivals

CLEAREST = [1000, 0, 0, 0]
around_the_limit = pytest.mark.parametrize(("times", "passes"), [(0.99, False), (1.01, True)])


@pytest.fixture(params=[1, 2.8], ids=["words", "vectors"])
def last_has_theme(request, monkeypatch):
    """Given the scores of one document's pieces for four topics of equal size. With vectors they are scaled up."""
    model = SimpleNamespace(deciding=Decision(Rivals((0, 1, 2, 3), np.full(4, 0.25), np.zeros((1, 4)))))

    def decide(scores):
        monkeypatch.setattr(themes, "score_fitted", lambda *_: request.param * np.array(scores, float))
        pieces = Units(np.zeros(len(scores), int), np.zeros((len(scores), 2), int))
        counts = csr_matrix(np.ones((len(scores), 1), np.float32))
        vectors = None if request.param == 1 else np.ones((len(scores), 2), np.float32)
        return themes.RULE.give_roles(model, Batch(["1"], ["parcel"]), pieces, counts, vectors).roles[-1] == Role.THEME

    return decide


def with_margin(margin):
    """The second topic is the best, by so much above the mean, and far ahead of the first."""
    return [-4 * margin, 0, -1e-9, -1e-9]


@around_the_limit
def test_the_clearest_piece_needs_the_least_margin(last_has_theme, times, passes):
    assert last_has_theme([with_margin(0.8 * times)]) == passes


@around_the_limit
@pytest.mark.parametrize("pieces", [2, 5])
def test_a_further_theme_needs_a_margin_that_grows_with_the_pieces(last_has_theme, pieces, times, passes):
    assert last_has_theme([*[CLEAREST] * (pieces - 1), with_margin(1.6 * log(pieces) * times)]) == passes


@around_the_limit
@pytest.mark.parametrize(("pieces", "rivals"), [(2, 2), (5, 1.5)])
def test_a_further_theme_needs_a_lead_over_the_clearest(last_has_theme, pieces, rivals, times, passes):
    assert last_has_theme([*[CLEAREST] * (pieces - 1), [-2 * log(rivals) * times, 0, -50, -50]]) == passes


@around_the_limit
def test_a_cut_must_gain_its_cost(times, passes):
    assert themes.RULE._find_changes(2 * times * np.eye(2)).tolist() == [passes]
