import warnings

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsWarning, simulate


def test_a_warning_that_more_documents_outdate_is_dropped(tickets):
    with pytest.warns(PureTopicsWarning, match="too few|supports"):
        model = PureTopicModel(3).fit(tickets[:8])
    with warnings.catch_warnings(action="error"):
        assert not any("Lower -k" in note or "Try -k" in note for note in model.partial_fit(tickets[8:]).notes_)


def test_without_refinement_new_documents_are_added_once_to_the_assembled_topics(run):
    planted = simulate(4, 100, 6000, 8, concentration=1)
    model = PureTopicModel(4, refine=False).fit(planted.counts[:5990])
    assembled = model.topic_word_
    model.partial_fit(planted.counts[5990:]).save("rough.model")
    assert not PureTopicModel.load("rough.model").refine
    assert 0 < np.abs(model.topic_word_ - assembled).sum(1).max() < 0.02
    refined = PureTopicModel.load("rough.model").set_params(refine=True).partial_fit(planted.counts[5990:])
    refined.save("fine.model")
    assert PureTopicModel.load("fine.model").refine
    assert np.abs(refined.topic_word_ - assembled).sum() > 2 * np.abs(model.topic_word_ - assembled).sum()
