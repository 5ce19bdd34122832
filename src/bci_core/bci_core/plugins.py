"""Packages in which each module is one choice, such as a kind of robot."""

import pkgutil
from importlib import import_module
from typing import Any

from bci_core.errors import BciError


def load_choice(package: str, name: str, what: str) -> Any:
    """The module `name` of `package`. Only that one is imported, and with it only the libraries it needs."""
    names = sorted(module.name for module in pkgutil.iter_modules(import_module(package).__path__))
    if name not in names:
        raise BciError(f'there is no {what} "{name}"; choose from {", ".join(names)}')
    return import_module(f"{package}.{name}")
