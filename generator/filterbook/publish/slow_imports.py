"""Importing scipy.signal without scipy.stats, which takes half of its time and serves only a peak finder."""

import sys
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any


def _score_at_percentile(*arguments: Any, **keywords: Any) -> Any:
    return import_module("scipy.stats").scoreatpercentile(*arguments, **keywords)


def load_signal() -> None:
    """If a later scipy wants more of its statistics than this stand-in has, the plain import follows."""
    if not {"scipy.signal", "scipy.stats"} & sys.modules.keys():
        stand_in = sys.modules["scipy.stats"] = ModuleType("scipy.stats")
        vars(stand_in)["scoreatpercentile"] = _score_at_percentile
        try:
            with suppress(ImportError, AttributeError):
                import_module("scipy.signal")
        finally:
            del sys.modules["scipy.stats"]
    import_module("scipy.signal")
