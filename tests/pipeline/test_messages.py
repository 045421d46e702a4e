"""What a fit says: advice as data, notes flagged at their source, and progress in plain words."""

import re

import numpy as np
import pytest

from puretopics import PureTopicsError, simulate
from puretopics.advice import is_technical
from puretopics.flags import in_flags
from puretopics.mixture.likelihood import ExactLikelihood
from puretopics.options import FitOptions
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.method import Method
from puretopics.pipeline.support import too_many_topics

JARGON = re.compile("coin|snapshot|subspace|direction|eigenvalue|rank", re.IGNORECASE)


@pytest.mark.parametrize(
    ("counts", "options", "in_python", "on_the_command_line"),
    [
        (np.eye(3), FitOptions(4), "Lower n_topics, or", "Lower -k, or"),
        (np.ones((5, 4)), FitOptions(2), "Lower n_topics to 1", "Lower -k to 1"),
        (np.arange(1, 11).reshape(5, 2), FitOptions(3), "min_df, max_df and max_words", "--max-df and --max-words"),
        (np.eye(3), FitOptions(2), "lower min_df.", "lower --min-df."),
        (1 - np.eye(4), FitOptions(3, order="full"), 'leave out order="full".', "leave out --order full."),
    ],
)
def test_an_error_names_its_remedy_for_each_front_door(sharded, counts, options, in_python, on_the_command_line):
    with pytest.raises(PureTopicsError, match=in_python) as caught:
        fit_counts(sharded(counts)[0], {}, options)
    assert on_the_command_line in in_flags(caught.value.message)


@pytest.mark.parametrize(
    ("distinct", "sizes", "supported", "in_python", "on_the_command_line"),
    [
        (90, [30, 30, 30], 2, "Try n_topics=2,", "Try -k 2,"),
        (90, [45, 44, 1], 3, "Lower n_topics.", "Lower -k."),
        (9, [3, 3, 3], 3, "Lower n_topics,", "Lower -k,"),
    ],
)
def test_so_does_a_warning(distinct, sizes, supported, in_python, on_the_command_line):
    (warning,) = too_many_topics(distinct, np.array(sizes), supported, chosen=False)
    assert in_python in warning
    assert on_the_command_line in in_flags(warning)


@pytest.mark.parametrize(
    ("dimension", "length", "k", "passes", "said"),
    [
        (None, 30, None, 60, "eigenvalues"),
        (1, 30, None, 60, "more coins"),
        (1, 30, 3, 60, "order was raised"),
        (3, 8, 5, 60, "snapshots showed"),
        (None, 5, 3, 2, "stopped at its limit"),
    ],
)
def test_notes_on_the_method_are_technical_and_progress_is_plain(sharded, dimension, length, k, passes, said):
    corpus, _ = sharded(simulate(k or 3, 100, 3000, length, dimension=dimension).counts)
    method = Method(exact=ExactLikelihood(max_passes=passes))
    stages = []
    model = fit_counts(corpus, {}, FitOptions(k, "exact"), stages.append, method)
    notes = model.notes if k else (model.choice.reason, *model.notes)
    assert any(said in note for note in notes)
    assert all(map(is_technical, notes))
    assert stages and not any(map(JARGON.search, stages))


@pytest.mark.parametrize(("topics", "mode"), [(1, "exact"), (3, "robust")])
def test_a_plain_reason_for_k_is_not_technical(sharded, topics, mode):
    model = fit_counts(sharded(simulate(topics, 100, 300).counts)[0], {}, FitOptions(None, mode))
    assert not is_technical(model.choice.reason)
