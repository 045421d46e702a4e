import numpy as np
import pytest

from puretopics import PureTopicModel
from puretopics.pipeline.clearest import ClearestFirst

THEMES = [[f"{theme}{letter}" for letter in "abcdefgh"] for theme in ("price", "staff", "parcel")]
CHATTER = [f"chat{first}{second}" for first in "abcdefghij" for second in "abcdefghij"]


class Encoder:
    """A text's vector is the sum of its words'. The words of a theme lie near each other."""

    def __init__(self):
        random = np.random.default_rng(0)
        self.vectors = {word: random.normal(size=32) for word in CHATTER}
        for words in THEMES:
            centre = random.normal(size=32)
            self.vectors |= {word: centre + random.normal(size=32) for word in words}

    def encode(self, texts):
        return np.array([sum(self.vectors[word] for word in text.rstrip(".").split()) for text in texts])


@pytest.mark.parametrize("n_chatter", [0, 900])
def test_it_is_used_where_many_sentences_have_no_theme_and_finds_the_themes(n_chatter, monkeypatch):
    random = np.random.default_rng(0)
    texts = [" ".join(random.choice(THEMES[number % 3], 3, replace=False)) for number in range(450)]
    texts += [" ".join(random.choice(CHATTER, 3, replace=False)) for _ in range(n_chatter)]
    runs = []
    run = ClearestFirst.run
    monkeypatch.setattr(ClearestFirst, "run", lambda *arguments: runs.append(1) or run(*arguments))
    model = PureTopicModel(6 if n_chatter else 3, sentences=True, encoder=Encoder()).fit(texts)
    assert len(runs) == bool(n_chatter)
    owners = [set(model.predict(texts[theme:450:3])) for theme in range(3)]
    assert sum(map(len, owners)) == len(set.union(*owners))
    assert model._model.sums.documents.sum() == pytest.approx(len(texts))
