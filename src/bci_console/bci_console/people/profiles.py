"""A folder for each person, with their calibrations, models and runs, each named by its time."""

import time
import unicodedata
from itertools import count
from pathlib import Path
from typing import Any

import yaml
from pydantic import Field

from bci_core.errors import BciError
from bci_core.outputs import write_file
from bci_core.settings import Settings
from bci_core.text import read_yaml, refuse_newer

CALIBRATION, MODEL, RUN, WARM_UP = "calibration", "model", "run", "warmup"
MONITOR = "fear"
FRIGHTS = "-frights"
"""Ends the name of a run whose darts nothing stopped, and from which the monitor can learn."""

_NOTES, _VERSION = "profile.yaml", 1
_LONGEST_NAME = 60
_JOINERS = "\u200c\u200d"  # part of the spelling in Persian and in Indian scripts


class Origin(Settings):
    """What a model was made from: `recordings`, or a `base` model and a warm-up, which gave the `check`."""

    recordings: tuple[str, ...] = ()
    base: str = ""
    check: dict[str, Any] = Field(default_factory=dict)


class Notes(Settings):
    """The person's choices: the `model` in use, and what they last entered in the page's `forms`."""

    version: int = Field(_VERSION, ge=1)
    model: str = ""
    origins: dict[str, Origin] = Field(default_factory=dict)
    forms: dict[str, dict[str, str | list[str]]] = Field(default_factory=dict)


def profile_names(home: Path) -> list[str]:
    return sorted((path.name for path in home.glob("[!.]*") if path.is_dir()), key=lambda n: (_key(n), n))


def namesake(home: Path, name: str) -> str | None:
    """The profile of that name, however its case, spaces and apostrophes are written."""
    alike = [other for other in profile_names(home) if _key(other) == _key(name)]
    return name if name in alike else next(iter(alike), None)


def refuse_namesake(home: Path, name: str, but: str = "") -> None:
    if (other := namesake(home, name)) not in (None, but):
        raise BciError(f"there is a profile {other} already; choose it from the list, or give another name")


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("\u2019", "'").split())


def _checked(name: str) -> str:
    name = " ".join(filter(None, unicodedata.normalize("NFC", name).strip().split(" ")))
    allowed = all((c.isprintable() or c in _JOINERS) and c not in "/\\" for c in name)
    if not (allowed and len(name) <= _LONGEST_NAME and name[:1].replace("_", "a").isalnum()):
        raise BciError(
            f"a profile's name begins with a letter or digit, and has up to {_LONGEST_NAME} characters "
            "without a slash"
        )
    return name


class Profile:
    """Opens the profile of that name or its `namesake`, and else makes it."""

    def __init__(self, home: Path, name: str) -> None:
        self.name = namesake(home, name) or _checked(name)
        self.folder = home / self.name
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.notes = Notes()
        if (path := self.folder / _NOTES).exists():
            content = read_yaml(path)
            refuse_newer(path, content.get("version"), _VERSION)
            self.notes = Notes.parse(content, str(path))

    def note(self, **changes: Any) -> None:
        notes = self.notes.model_copy(update=changes)
        write_file(self.folder / _NOTES, yaml.safe_dump(notes.model_dump(mode="json"), allow_unicode=True))
        self.notes = notes

    def rename(self, name: str) -> None:
        refuse_namesake(self.folder.parent, name := _checked(name), but=self.name)
        self.folder, self.name = self.folder.rename(self.folder.with_name(name)), name

    @property
    def model(self) -> Path | None:
        """The one that was chosen, and else the newest."""
        models = self.kept(MODEL)
        return next((path for path in models if path.name == self.notes.model), next(iter(models), None))

    def kept(self, kind: str) -> list[Path]:
        """The newest first."""
        return sorted(self.folder.glob(f"{kind}-*"), key=lambda path: path.stem, reverse=True)

    def fresh(self, kind: str, suffix: str = "") -> Path:
        stem, suffix = (
            f"{kind}-{time.strftime('%Y-%m-%d-%H%M%S')}",
            ".bci" if kind in (MODEL, MONITOR) else suffix,
        )
        paths = (self.folder / f"{stem}{f'-{number}' if number else ''}{suffix}" for number in count())
        return next(path for path in paths if not path.exists())
