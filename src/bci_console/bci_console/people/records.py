"""The chosen person's calibrations, models and runs, and making more of them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bci_acquisition.bags.reader import Bag
from bci_acquisition.bags.recordings import SignalBag
from bci_console.calibrate.protocols import read_protocol
from bci_console.calibrate.recorder import CalibrationRecorder
from bci_console.jobs.background import BackgroundJob
from bci_console.jobs.process import ChildProcess
from bci_console.people.profiles import CALIBRATION, MODEL, RUN, Profile, profile_names
from bci_console.settings import ConsoleSettings
from bci_core.errors import BciError
from bci_core.messages import REST, Event, SignalInfo


def _verdict(path: Path) -> dict[str, Any]:
    from bci_console.calibrate.verdict import verdict_of  # its libraries take seconds to load

    return verdict_of(path)


class ProfileStore:
    def __init__(self, settings: ConsoleSettings, publish: Callable[[Event], None]) -> None:
        self._settings, self._publish = settings, publish
        self._home = Path(settings.profiles).expanduser()
        self._protocols = {Path(path).stem: read_protocol(Path(path)) for path in settings.protocols}
        self._offered = {name: protocol.model_dump() for name, protocol in self._protocols.items()}
        self._profile: Profile | None = None
        self._training: ChildProcess | None = None
        self._trained = self._from_session = False
        self._verdict = BackgroundJob()
        self.calibration: CalibrationRecorder | None = None
        self.look()

    @property
    def profile(self) -> Profile:
        if self._profile is None:
            raise BciError("choose a profile first, under Check")
        return self._profile

    def look(self) -> None:
        """Read the folders again."""
        self._names = profile_names(self._home)
        self.kept = {k: self._profile.kept(k) if self._profile else [] for k in (CALIBRATION, MODEL, RUN)}

    @property
    def model(self) -> Path:
        if not self.profile.kept(MODEL):
            raise BciError(f"{self.profile.name} has no model yet; calibrate first")
        return self.profile.kept(MODEL)[0]

    def choose_profile(self, name: str) -> None:
        if self._training and self._training.running:
            raise BciError("wait until training has finished")
        profile = Profile(self._home, name)
        self.end_calibration()
        self._profile, self._training = profile, None
        self.look()

    def calibrate(self, protocol: str, labels: list[str], info: SignalInfo, now: float) -> None:
        if protocol not in self._protocols:
            raise BciError(f'there is no protocol "{protocol}"')
        chosen = self._protocols[protocol]
        if not set(labels) & (chosen.cues.keys() - {REST}):
            raise BciError("choose at least one gesture")
        notes = {"decoder": chosen.decoder, "synthetic": str(self._settings.simulated_person).lower()}
        bag = SignalBag(self.profile.fresh(CALIBRATION), notes)
        self.end_calibration()
        self.calibration = CalibrationRecorder(chosen, {*labels, REST}, info, bag, self._publish, now)
        self.look()

    def end_calibration(self) -> None:
        calibration, self.calibration, self._from_session = self.calibration, None, False
        if calibration:
            calibration.close()

    def train(self, names: list[str]) -> None:
        if self._training and self._training.running:
            raise BciError("training is running already")
        if not (bags := [path for path in self.profile.kept(CALIBRATION) if path.name in names]):
            raise BciError("choose at least one recording")
        decoders = {Bag(path).notes.get("decoder", "face") for path in bags}
        if len(decoders) > 1:
            raise BciError(f"these recordings are for different decoders: {', '.join(sorted(decoders))}")
        options = [f"--decoder={decoders.pop()}", f"--out={self.profile.fresh(MODEL)}"]
        self._from_session = bool(self.calibration and self.calibration.folder in bags)
        self._training = ChildProcess([*self._settings.command, "train", *options, "--", *map(str, bags)])

    def tick(self, now: float, watched: bool) -> None:
        if not (calibration := self.calibration):
            return
        calibration.tick(now, watched)
        self._trained &= calibration.session.done
        if calibration.session.done and not (calibration.recording or self._trained):
            self._trained = True
            if self._training:
                self._training.end()
            self._training = None
            self.train([calibration.folder.name])

    def sections(self) -> dict[str, Any]:
        self._verdict.follow(_verdict, next(iter(self.kept[MODEL]), None))
        due = self.calibration and self.calibration.session.done and not self._trained
        starting = {"text": "Starting", "share": None} if due else None
        return {
            "protocols": self._offered,
            "profile": {
                "names": self._names,
                "name": self._profile and self._profile.name,
                "calibrations": [path.name for path in self.kept[CALIBRATION]],
            },
            "sitting": self.calibration and self.calibration.session.view(),
            "training": self._progress(self._training) if self._training else starting,
            "verdict": self._verdict.view | {"can_redo": bool(self.calibration) and self._from_session},
        }

    def _progress(self, job: ChildProcess) -> dict[str, Any] | None:
        """`share` is that of the present stage, where training tells it."""
        if not job.running:
            if not job.failure:
                self._training = None
                self.look()
            return {"error": job.failure} if job.failure else {"text": "Finishing", "share": 1}
        text = next(reversed(job.lines), "Reading the recording")
        if found := re.search(r"fitted (\d+) of (\d+)", text):
            return {"text": text, "share": int(found[1]) / int(found[2])}
        found = re.search(r"features: (\d+)%", text)
        return {"text": text, "share": int(found[1]) / 100 if found else None}

    def close(self) -> None:
        if self._training:
            self._training.end()
        self.end_calibration()
