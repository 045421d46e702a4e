import numpy as np
import pytest

from puretopics import PureTopicModel


@pytest.fixture(scope="session")
def rated(tickets):
    """The tickets with a rating, a duration, a weight and an agent. Shipping is rated lowest and takes longest."""
    random = np.random.default_rng(1)
    agents = random.integers(0, 40, len(tickets))
    feeling = tickets["team"].map({"billing": 0.0, "login": 0.6, "shipping": -1.6}) + random.normal(0, 0.5, 40)[agents]
    feeling += random.normal(0, 0.6, len(tickets))
    return tickets.assign(
        rating=np.clip(np.round(3.6 + feeling), 1, 5).astype(int),
        hours=(20 - 3 * feeling).round(4),
        weight=random.choice([0.5, 1, 3], len(tickets)),
        agent=agents,
    )


@pytest.fixture(scope="session")
def theme_model(answers):
    return PureTopicModel(3, sentences=True, n_jobs=1).fit(answers)
