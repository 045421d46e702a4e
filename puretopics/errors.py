"""The errors and warnings that puretopics addresses to its users."""

import importlib
from types import ModuleType


class PureTopicsError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and the remedy."""


class PureTopicsWarning(UserWarning):
    """A result that is usable, but not all that was asked for."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise PureTopicsError(
            f"{purpose} needs the package {module.partition('.')[0]}. "
            f'In the puretopics checkout, run: pip install ".[{extra}]"'
        ) from error
