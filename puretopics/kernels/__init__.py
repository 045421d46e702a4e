"""Compiled twins of the few plain steps that they beat twofold on a large corpus.

The size of the input alone decides whether a kernel runs, never the state of its cache, so that the first run
and later ones give the same answer. This module does not import numba; those beside it do.
"""

import os


def enabled() -> bool:
    """Under NUMBA_DISABLE_JIT a kernel would run as Python, far slower than its plain twin."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0").strip() in ("", "0")
