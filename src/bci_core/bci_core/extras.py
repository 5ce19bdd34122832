"""Libraries that only some users need, and that are installed when first wanted."""

import importlib.util
import os
import re
import shlex
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from bci_core.errors import BciError


def require_extra(extra: str, *modules: str) -> None:
    """Call before importing `modules`, which the optional dependency `extra` of pyproject.toml brings."""
    if _installed(modules):
        return
    if checkout := os.environ.get("BCI_CHECKOUT"):
        subprocess.run([Path(checkout, "bci"), "--install", extra], stdout=sys.stderr)
        importlib.invalidate_caches()
    if not _installed(modules):
        raise BciError(f"this needs {' and '.join(modules)}; {_advice(extra)}")


def _advice(extra: str) -> str:
    """By the libraries' own names, since the checkout may be gone and the suite is on no package index."""
    try:
        declared = [need.partition(";") for need in metadata.requires("bci-robot-suite") or ()]
    except metadata.PackageNotFoundError:
        return f'in the repository, run: pip install ".[{extra}]"'
    needs = [need.strip() for need, _, marker in declared if re.search(f"extra == .{extra}.", marker)]
    return f"run: {shlex.join([sys.executable, '-m', 'pip', 'install', *needs])}"


def _installed(modules: tuple[str, ...]) -> bool:
    return all(importlib.util.find_spec(module) for module in modules)
