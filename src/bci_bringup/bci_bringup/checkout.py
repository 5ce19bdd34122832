"""Where the repository is, for the commands that need its tests or benchmarks."""

import os
from pathlib import Path

from bci_core.errors import BciError


def checkout() -> Path:
    if not (folder := os.environ.get("BCI_CHECKOUT")):
        raise BciError("tests and benchmarks are part of the repository; run ./bci in a checkout")
    return Path(folder)
