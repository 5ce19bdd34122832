"""A folder for each person, with their calibrations, models and runs, each named by its time."""

import re
import time
from itertools import count
from pathlib import Path

from bci_core.errors import BciError

CALIBRATION, MODEL, RUN = "calibration", "model", "run"


def profile_names(home: Path) -> list[str]:
    return sorted(path.name for path in home.glob("[!.]*") if path.is_dir())


class Profile:
    def __init__(self, home: Path, name: str) -> None:
        self.name = name.strip()
        if not re.fullmatch(r"\w[\w .'-]{0,59}", self.name):
            raise BciError("a profile's name has up to 60 letters, digits, spaces, dots and hyphens")
        self.folder = home / self.name
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def kept(self, kind: str) -> list[Path]:
        """The newest first."""
        return sorted(self.folder.glob(f"{kind}-*"), key=lambda path: path.stem, reverse=True)

    def fresh(self, kind: str) -> Path:
        stem, suffix = f"{kind}-{time.strftime('%Y-%m-%d-%H%M%S')}", ".bci" if kind == MODEL else ""
        paths = (self.folder / f"{stem}{f'-{number}' if number else ''}{suffix}" for number in count())
        return next(path for path in paths if not path.exists())
