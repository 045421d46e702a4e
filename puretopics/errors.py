"""The errors and warnings that puretopics addresses to its users."""

import importlib
from types import ModuleType

from puretopics.advice import Message, Part


class PureTopicsError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and the remedy."""

    def __init__(self, *parts: Part) -> None:
        self.message = Message(*parts)
        super().__init__(self.message)

    def __str__(self) -> str:
        return str(self.message)


class PureTopicsWarning(UserWarning):
    """A result that is usable, but not all that was asked for."""


def import_extra(module: str, extra: str, purpose: Part) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise PureTopicsError(
            purpose,
            f' needs the package {module.partition(".")[0]}. In the puretopics checkout, run: pip install ".[{extra}]"',
        ) from error
