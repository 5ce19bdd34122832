"""Libraries that only some users need, and that are installed when first wanted."""

import importlib.util
import os
import re
import shlex
import subprocess
import sys
import traceback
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
        advice = f"try again with: ./bci --install {extra}" if checkout else _advice(extra)
        raise BciError(f"this needs {' and '.join(modules)}; {advice}")


def keep_torch_out() -> None:
    """For a live node. pyRiemann imports torch wherever that is installed, though it works without."""
    sys.meta_path.insert(0, _NoTorchForPyRiemann())


class _NoTorchForPyRiemann:
    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "torch":
            callers = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(None))
            if any(caller.startswith("pyriemann") for caller in callers):
                raise ModuleNotFoundError("a live node does without torch", name=name)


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
