"""Fisheries stock assessment from a YAML scenario.

The names in `__all__` are the Python interface. Every other name in the package is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from aspm_cli.version import __version__

__all__ = ["InputError", "Result", "__version__", "fit", "load_run"]

if TYPE_CHECKING:
    from aspm_cli.scenario.errors import InputError
    from aspm_cli.studies.api import Result, fit, load_run


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'aspm_cli' has no attribute '{name}'")
    home = "scenario.errors" if name == "InputError" else "studies.api"
    return getattr(importlib.import_module(f"aspm_cli.{home}"), name)
