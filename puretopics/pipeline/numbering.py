"""The last word on the order of a new model's topics."""

from dataclasses import replace

import numpy as np

from puretopics.model.fitted import Fitted


def find_order(model: Fitted, n_fixed: int) -> np.ndarray:
    """The first rows stay. The others follow by falling share, and a remainder comes last."""
    free = sorted(range(n_fixed, len(model)), key=lambda row: (model.topics[row].is_remainder, -model.shares[row]))
    return np.array([*range(n_fixed), *free])


def renumber(model: Fitted, order: np.ndarray) -> Fitted:
    """The topics move to these places, and the numbers stay where they are."""
    if np.array_equal(order, np.arange(len(model))):
        return model
    topics = tuple(replace(model.topics[row], number=number) for row, number in zip(order, model.numbers, strict=True))
    mixture = replace(model.mixture.take(order), topics=topics)
    changes = {model.numbers[row]: number for row, number in zip(order, model.numbers, strict=True)}
    mentions = model.mentions and model.mentions.renumber(changes)
    return replace(model, mixture=mixture, parameters=model.parameters.take(order), mentions=mentions)
