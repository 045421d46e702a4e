from copy import copy

import pytest

from puretopics import PureTopicModel


@pytest.fixture(scope="session")
def pieces(articles):
    """Real text on six subjects, and the labels."""
    return articles(6, 30)


@pytest.fixture(scope="session")
def _fitted(pieces):
    return PureTopicModel(6).fit(pieces[0])


@pytest.fixture
def model(_fitted):
    return copy(_fitted)
