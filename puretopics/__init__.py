"""Fast, repeatable topic models by the method of moments.

The names in `__all__` and in `puretopics.coins.__all__` are the public interface. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from puretopics.errors import PureTopicsError, PureTopicsWarning
from puretopics.version import __version__ as __version__

if TYPE_CHECKING:
    from puretopics import coins
    from puretopics.comparison import compare
    from puretopics.estimator import PureTopicModel
    from puretopics.planted import simulate
    from puretopics.surveys import survey

__all__ = ["PureTopicModel", "PureTopicsError", "PureTopicsWarning", "coins", "compare", "simulate", "survey"]

# Loaded on first use, so that the command line starts without scikit-learn.
_HOMES = {"PureTopicModel": "estimator", "compare": "comparison", "simulate": "planted", "survey": "surveys"}


def __getattr__(name: str) -> Any:
    if name == "coins":
        return import_module(f"{__name__}.coins")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
