"""Which files of a study belong to which person, as `--people` says."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from bci_core.errors import BciError

File = TypeVar("File")


def by_person(files: Sequence[File], people: str, path_of: Callable[[File], Path]) -> dict[str, list[File]]:
    """A person is one of the "files", or one of their "folders".

    The name is the part in which the paths differ, so it is p1 for both train/p1 and p1/train.
    """
    if people not in ("files", "folders"):
        raise BciError(f'--people must be files or folders, not "{people}"')
    paths = [Path(os.path.normpath(path_of(file).absolute())) for file in files]
    places = [(path if people == "files" else path.parent).parts for path in paths]
    for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
        while min(map(len, places), default=0) > 1 and len({place[end] for place in places}) == 1:
            places = [place[rest] for place in places]
    groups: dict[str, list[File]] = {}
    for file, place in zip(files, places, strict=True):
        groups.setdefault("/".join(place), []).append(file)
    return groups


def paired_by_person(
    training: Sequence[File], test: Sequence[File], people: str, path_of: Callable[[File], Path]
) -> dict[str, tuple[list[File], list[File]]]:
    """Each person's files to train on and to test on. If anyone has both kinds, everyone must."""
    first, second = (by_person(files, people, path_of) for files in (training, test))
    if first and second and (lone := sorted(first.keys() ^ second.keys())):
        raise BciError(
            f"{', '.join(lone)}: files to train on or to test on, but not both; "
            f"--people {people} pairs them by the names of the {people}"
        )
    return {name: (first.get(name, []), second.get(name, [])) for name in first or second}
