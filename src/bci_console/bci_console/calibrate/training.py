"""Makes a profile's next model in a process of its own: from recordings, or from a model and a warm-up."""

import json
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, Self

from bci_console.jobs.process import ChildProcess
from bci_console.people.library import recording_entry
from bci_console.people.profiles import CALIBRATION, FRIGHTS, MODEL, MONITOR, RUN, Origin, Profile
from bci_core.errors import BciError
from bci_core.labels import label_key
from bci_core.messages import FEAR


def recordings_of(profile: Profile) -> list[Path]:
    """All that can be trained on."""
    return [*profile.kept(CALIBRATION), *(run for run in profile.kept(RUN) if run.name.endswith(FRIGHTS))]


class TrainingJob:
    def __init__(
        self,
        command: Sequence[str],
        files: Sequence[Path],
        profile: Profile,
        origin: Origin,
        kind: str = MODEL,
    ) -> None:
        if profile.model:  # or it would give way to the newest
            profile.note(model=profile.model.name)
        self.model, self._origin = profile.fresh(kind), origin
        self.process = ChildProcess([*command, f"--out={self.model}", "--", *map(str, files)])

    @classmethod
    def train(
        cls, bci: Sequence[str], profile: Profile, names: Collection[str], gestures: Collection[str] | None
    ) -> Self:
        """On the recordings of these `names`, and of their gestures on these alone."""
        entries = {path: recording_entry(path) for path in recordings_of(profile) if path.name in names}
        if not entries:
            raise BciError("choose at least one recording")
        if errors := [entry["error"] for entry in entries.values() if "error" in entry]:
            raise BciError(errors[0])
        entries = {path: entry for path, entry in entries.items() if entry["trials"] or entry["rest_s"]}
        labels = {label for entry in entries.values() for label in entry["trials"]}
        wanted = set(map(label_key, labels if gestures is None else gestures))
        if (dropped := {label for label in labels if label_key(label) not in wanted}) == labels:
            raise BciError("choose at least one gesture" if labels else "these recordings hold no gesture")
        decoders = sorted({entry["decoder"] for entry in entries.values()})
        if len(decoders) > 1:
            raise BciError(f"these recordings are for different decoders: {', '.join(decoders)}")
        bags = [
            path for path, entry in entries.items() if entry["rest_s"] or entry["trials"].keys() - dropped
        ]
        options = [f"--decoder={decoders[0]}", *(f"--rename={label}=" for label in sorted(dropped))]
        origin = Origin(recordings=tuple(bag.name for bag in bags))
        return cls([*bci, "train", *options], bags, profile, origin, MONITOR if decoders == [FEAR] else MODEL)

    @classmethod
    def update(cls, bci: Sequence[str], profile: Profile, base: Path, warm_up: Path) -> Self:
        return cls([*bci, "update", "--check"], [base, warm_up], profile, Origin(base=base.name))

    @property
    def origin(self) -> Origin:
        """Of the finished model."""
        check = json.loads(self.process.output) if self._origin.base else {}
        return self._origin.model_copy(update={"check": check})

    def view(self) -> dict[str, Any]:
        """`share` is that of the present stage, where training tells it."""
        if failure := self.process.failure:
            return {"error": failure}
        if self._origin.base:
            return {"text": "Fitting your model to today", "share": None}
        lines = (line for line in reversed(self.process.lines) if not line.startswith("warning: "))
        text = next(lines, "Reading the recording")
        if found := re.search(r"fitted (\d+) of (\d+)", text):
            return {"text": text, "share": int(found[1]) / int(found[2])}
        found = re.search(r"features: (\d+)%", text)
        return {"text": text, "share": int(found[1]) / 100 if found else None}
