"""Libraries that only some users need, and that are installed when first wanted."""

import importlib.util
import os
import subprocess
import sys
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
        raise BciError(
            f'this needs {" and ".join(modules)}; in the repository, run: pip install ".[{extra}]"'
        )


def _installed(modules: tuple[str, ...]) -> bool:
    return all(importlib.util.find_spec(module) for module in modules)
