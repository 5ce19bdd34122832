"""Opens a bag, whoever recorded it, and gives the messages of the one system in it."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

import yaml

from bci_acquisition.bags import codec, metadata, storage
from bci_core.errors import BciError
from bci_core.text import printable, refuse_newer

log = logging.getLogger("bci.bags")

M = TypeVar("M")


def is_bag(path: Path) -> bool:
    """Whether `path` is a bag's folder, its metadata.yaml or one of its files, to judge by names."""
    if path.is_dir():
        return (path / metadata.FILE_NAME).is_file() or bool(_files_in(path))
    return path.name == metadata.FILE_NAME or path.name.lower().endswith(storage.SUFFIXES)


class Bag:
    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise BciError(f"there is no bag at {path}")
        if not is_bag(path):
            raise BciError(
                f"{path} is not a bag; name a folder that holds .mcap or .db3 files, or one of those"
            )
        self.path = path.parent if path.name == metadata.FILE_NAME else path
        self.folder = self.path if self.path.is_dir() else self.path.parent
        about = self._listing() if self.path.is_dir() else {}
        self._files = self._find_files(about)
        about = about or _mapping(storage.embedded_metadata(self._files[0]))
        custom = about.get("custom_data")
        self.notes = {str(k): str(v) for k, v in custom.items()} if isinstance(custom, dict) else {}
        version = self.notes.get(metadata.FORMAT_KEY, "0")
        refuse_newer(path, version, metadata.FORMAT)
        if not version.isdecimal():
            raise BciError(f'{path} is in the unknown format "{printable(version)}"; upgrade the suite')

    @property
    def synthetic(self) -> bool:
        return self.notes.get("synthetic", "").lower() == "true"

    def messages(self, *kinds: type[M]) -> Iterator[M]:
        """The messages of these plain classes, in the order in which they were recorded."""
        # By name too, since other topics use the same types.
        wanted = {(codec.topic_name(kind), codec.type_name(kind)) for kind in kinds}
        ours = self.notes.get("namespace")
        system = None
        unreadable, cause = 0, ""
        for file in self._files:
            for topic, definition, cdr in self._stored(file):
                parent, _, name = topic.rpartition("/")
                namespace = parent or "/"
                if (name, definition.name) not in wanted or ours not in (None, namespace):
                    continue
                if (system := system or namespace) != namespace:
                    raise BciError(
                        f"{self.path} holds two systems, in {system} and {namespace}; "
                        "keep one with `ros2 bag convert`"
                    )
                try:
                    message = codec.decode(definition, cdr)
                except ValueError as error:
                    unreadable, cause = unreadable + 1, cause or f"{topic}: {error}".splitlines()[0]
                else:
                    yield cast(M, message)
        if unreadable:
            log.warning("%s: left out %d unreadable messages, the first on %s", self.path, unreadable, cause)

    def _stored(self, file: Path) -> Iterator[storage.Stored]:
        try:
            yield from storage.messages(file)
        except BciError as error:
            if len(self._files) == 1:
                raise
            log.warning("%s; using the other parts", error)

    def _listing(self) -> dict[str, Any]:
        """The content of metadata.yaml, which `ros2 bag record` writes only when it ends cleanly."""
        path = self.folder / metadata.FILE_NAME
        about = _mapping(path.read_bytes()).get(metadata.TOP_KEY) if path.is_file() else None
        return about if isinstance(about, dict) else {}

    def _find_files(self, about: dict[str, Any]) -> list[Path]:
        if not self.path.is_dir():
            return [self.path]
        listed = about.get("relative_file_paths")
        names = [Path(str(name)).name for name in listed] if isinstance(listed, list) else []
        # A name without its suffix is where metadata.yaml was cut.
        parts = list(
            dict.fromkeys(_unpacked(name) for name in names if name.lower().endswith(storage.SUFFIXES))
        )
        present: dict[str, list[Path]] = {}
        for file in _files_in(self.folder):
            present.setdefault(_unpacked(file.name), []).append(file)
        if missing := [name for name in names if _unpacked(name) in parts and _unpacked(name) not in present]:
            raise BciError(
                f"{self.path} lacks {missing[0]}, which its metadata.yaml lists; copy the whole bag"
            )
        if not present:
            raise BciError(f"{self.path} holds no .mcap or .db3 file; copy the whole bag")
        series = {_series(name)[0] for name in parts}
        unlisted = [
            name for name in present if name not in parts and (not parts or _series(name)[0] in series)
        ]
        if parts and unlisted:
            log.warning(
                "%s: also reading %s, which its metadata.yaml does not list", self.path, ", ".join(unlisted)
            )
        parts = [name for name in present if name in {*parts, *unlisted}] if unlisted else parts
        for (name, number), (other, following) in pairwise(map(_series, parts)):
            if name == other and following > number + 1:
                log.warning("%s lacks its part %d; using the others", self.path, number + 1)
        return [storage.fuller(*files[:2]) if len(files := present[name]) > 1 else files[0] for name in parts]


def _unpacked(name: str) -> str:
    return name.removesuffix(".zstd")


def _series(name: str) -> tuple[str, int]:
    """What the parts of a split bag share, and this one's number."""
    found = re.fullmatch(r"(.*)_(\d{1,9})(\.\w+)", name)
    return (found[1] + found[3], int(found[2])) if found else (name, 0)


def _files_in(folder: Path) -> list[Path]:
    """In the order of their numbers: _2 comes before _10."""
    files = (path for path in folder.glob("[!.]*") if path.name.lower().endswith(storage.SUFFIXES))
    return sorted(files, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name))


def _mapping(text: str | bytes) -> dict[str, Any]:
    with suppress(yaml.YAMLError, ValueError, RecursionError):
        if isinstance(content := yaml.safe_load(text), dict):
            return content
    return {}
