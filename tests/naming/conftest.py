import random

import pytest

from puretopics import PureTopicModel


@pytest.fixture
def write():
    """Texts on each subject: a sentence of it in one of a few frames, or several of its words."""

    def written(*subjects, each=40, joint=None):
        draw = random.Random(0)
        frames = "{}", "Hello, {}", "{}, please", "So {}.", "Well, {}!", "Today {}", "{} again"
        return [
            joint.join(draw.sample(subject, 3)) if joint else draw.choice(frames).format(draw.choice(subject))
            for subject in subjects
            for _ in range(each)
        ]

    return written


@pytest.fixture
def name():
    """The name of the topic that each subject's first text is given."""

    def named(texts, k, each=40, **options):
        model = PureTopicModel(k, keep_repeats=True, **options).fit(texts)
        return [model.topic_names_[topic] for topic in model.predict(texts[::each])]

    return named
