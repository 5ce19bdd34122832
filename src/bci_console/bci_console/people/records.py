"""The chosen person's calibrations, models and runs, and making more of them."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from bci_acquisition.bags.recordings import SignalBag
from bci_console.calibrate.protocols import Protocol, read_protocol
from bci_console.calibrate.recorder import CalibrationRecorder
from bci_console.calibrate.training import TrainingJob, recordings_of
from bci_console.calibrate.warm_up import warm_up_protocol, warm_up_verdict
from bci_console.jobs.background import BackgroundJob
from bci_console.people.library import Entry, library_of, likely_recordings, monitor_entry
from bci_console.people.profiles import (
    CALIBRATION,
    MODEL,
    MONITOR,
    RUN,
    WARM_UP,
    Origin,
    Profile,
    namesake,
    profile_names,
    refuse_namesake,
)
from bci_console.settings import ConsoleSettings
from bci_core.channels import match
from bci_core.errors import BciError
from bci_core.messages import REST, Event, SignalInfo


def _monitor_of(newest: tuple[Path, ...]) -> Entry | None:
    return monitor_entry(newest[0]) if newest else None


class ProfileStore:
    """A new model is used only if it is the first, a warm-up that helps, or chosen."""

    def __init__(self, settings: ConsoleSettings, publish: Callable[[Event], None]) -> None:
        self._settings, self._publish = settings, publish
        self._home = Path(settings.profiles).expanduser()
        self._protocols = {Path(path).stem: read_protocol(Path(path)) for path in settings.protocols}
        self._offered = {name: protocol.model_dump() for name, protocol in self._protocols.items()}
        self._profile: Profile | None = None
        self._training: TrainingJob | None = None
        self._made: list[str] = []
        """The models made since the person was chosen, which need no warm-up."""

        self._library, self._looks = BackgroundJob(), 0
        self._monitor = BackgroundJob()
        self._shelves: dict[str, list[Entry]] = {}
        self.calibration: CalibrationRecorder | None = None
        self._learn: Callable[[], TrainingJob] | None = None
        """What follows the calibration."""

        self._trained = self._from_session = False
        self.look()

    @property
    def person(self) -> str | None:
        return self._profile.name if self._profile else None

    @property
    def profile(self) -> Profile:
        if self._profile is None:
            raise BciError("choose a profile first, under Check")
        return self._profile

    @property
    def calibrating(self) -> bool:
        """Also in a pause, and until its training has begun."""
        return bool(self.calibration and not (self.calibration.session.done and self._trained))

    def look(self) -> None:
        """Read the folders again."""
        self._names, self._looks = profile_names(self._home), self._looks + 1
        self.kept = {
            k: self._profile.kept(k) if self._profile else [] for k in (CALIBRATION, MODEL, MONITOR, RUN)
        }
        self._recordings = tuple(recordings_of(self._profile)) if self._profile else ()
        self.chosen = self._profile.model if self._profile else None

    @property
    def model(self) -> Path:
        if not (model := self.profile.model):
            raise BciError(f"{self.profile.name} has no model yet; calibrate first")
        return model

    @property
    def monitor(self) -> Path:
        """The newest model of fear."""
        if not (models := self.profile.kept(MONITOR)):
            raise BciError(f"{self.profile.name} has no fear monitor yet; train one under Calibrate")
        return models[0]

    def is_chosen(self, name: str) -> bool:
        return bool(self._profile) and namesake(self._home, name) == self.person

    def choose_profile(self, name: str, new: bool = False) -> None:
        if new:
            refuse_namesake(self._home, name)
        if not self.is_chosen(name):
            self._require_idle()
            profile = Profile(self._home, name)
            self.end_calibration()
            self._profile, self._training, self._made, self._shelves = profile, None, [], {}
            self.look()

    def rename_profile(self, name: str) -> None:
        self._require_idle()
        self.end_calibration()
        self.profile.rename(name)
        self.look()

    def _require_idle(self) -> None:
        if self.calibrating:
            raise BciError(f"{self.person} is calibrating; finish or end that first, under Calibrate")
        if self._training and self._training.process.running:
            raise BciError("wait until training has finished")

    def choose_model(self, name: str) -> None:
        if name not in (path.name for path in self.profile.kept(MODEL)):
            raise BciError(f"{self.person} has no such model")
        self.profile.note(model=name)
        self.look()

    def calibrate(
        self, protocol: str, labels: list[str], info: SignalInfo, now: float, add: bool = False
    ) -> None:
        """With `add`, training takes the recordings and gestures of the model in use too."""
        if protocol not in self._protocols:
            raise BciError(f'there is no protocol "{protocol}"')
        chosen = self._protocols[protocol]
        if not set(labels) & (chosen.cues.keys() - {REST}):
            raise BciError("choose at least one gesture")
        old = self._model_entry(self.model.name) if add else {"recordings": [], "gestures": []}
        if add and not (old["recordings"] and old["decoder"] == chosen.decoder):
            raise BciError("the model in use has no recordings of this kind here, so nothing can be added")
        gestures = [*labels, *(gesture["label"] for gesture in old["gestures"])]
        bag = self._record(CALIBRATION, chosen, labels, info, now)
        self._learn = lambda: self._train([bag.name, *old["recordings"]], gestures)

    def warm_up(self, info: SignalInfo, now: float) -> None:
        """Always from the calibrated model, so that a bad day is not carried on."""
        origin = self.profile.notes.origins.get(self.model.name, Origin())
        base = next((path for path in self.profile.kept(MODEL) if path.name == origin.base), self.model)
        entry = self._model_entry(base.name)
        if not entry["adapts"]:
            raise BciError("this kind of model has no warm-up; calibrate anew")
        match(entry["channels"], info.names, "the headset")
        labels = [gesture["label"] for gesture in entry["gestures"]]
        protocol = warm_up_protocol(entry["decoder"], labels, entry["delay_s"], self._protocols.values())
        bag = self._record(WARM_UP, protocol, labels, info, now)
        self._learn = lambda: TrainingJob.update(self._settings.command, self.profile, base, bag)

    def _record(self, kind: str, protocol: Protocol, labels: list[str], info: SignalInfo, now: float) -> Path:
        self._require_idle()
        notes = {"decoder": protocol.decoder, "synthetic": str(self._settings.simulated_person).lower()}
        bag = SignalBag(self.profile.fresh(kind), notes)
        self.end_calibration()
        self.calibration = CalibrationRecorder(protocol, {*labels, REST}, info, bag, self._publish, now)
        self._training, self._trained = None, False
        return bag.folder

    def end_calibration(self) -> None:
        calibration, self.calibration, self._from_session = self.calibration, None, False
        if calibration:
            calibration.close()
            self.look()

    def train(self, names: list[str], gestures: list[str] | None = None) -> None:
        self._require_idle()
        self._training, self._from_session = self._train(names, gestures), False

    def _train(self, names: Collection[str], gestures: Collection[str] | None) -> TrainingJob:
        return TrainingJob.train(self._settings.command, self.profile, names, gestures)

    def tick(self, now: float, watched: bool) -> None:
        if (job := self._training) and not (job.process.running or job.process.failure):
            self._training = None
            self._keep(job.model.name, job.origin)
        if not (calibration := self.calibration):
            return
        calibration.tick(now, watched)
        self._trained &= calibration.session.done
        if calibration.session.done and self._learn and not (calibration.recording or self._trained):
            if self._training:
                self._training.process.end()
            self._trained, self._training = True, None
            self._training, self._from_session = self._learn(), True
            self.look()

    def _keep(self, model: str, origin: Origin) -> None:
        notes, helps = self.profile.notes, origin.check and warm_up_verdict(origin.check)["helps"]
        self.profile.note(origins=notes.origins | {model: origin}, model=model if helps else notes.model)
        self._made += [model] * model.startswith(MODEL)
        self.look()

    def _model_entry(self, name: str) -> Entry:
        entry = next((entry for entry in self._models() if entry["name"] == name), None)
        if not entry or "error" in entry:
            raise BciError(entry["error"] if entry else "the model is still being read; try again")
        return entry

    def _models(self) -> list[Entry]:
        """Each with the recordings that it rests on, and how its warm-up went."""
        origins, entries = self._profile.notes.origins if self._profile else {}, []
        for entry in self._shelves.get("models", []):
            origin = origins.get(entry["name"], Origin())
            base = origin.base or entry["name"]
            recordings = self._shelves["recordings"]
            if base in origins:
                recordings = [own for own in recordings if own["name"] in origins[base].recordings]
            else:
                recordings = likely_recordings(entry | {"name": base}, recordings)
            warm_up = warm_up_verdict(origin.check) if origin.check else None
            entries.append(entry | {"recordings": [own["name"] for own in recordings], "warm_up": warm_up})
        return entries

    def sections(self) -> dict[str, Any]:
        self._library.follow(library_of, tuple(self.kept[MODEL]), self._recordings, self._looks)
        self._monitor.follow(_monitor_of, tuple(self.kept[MONITOR][:1]))
        self._shelves = self._library.view.get("result", self._shelves)
        models, chosen = self._models(), self.chosen and self.chosen.name
        used = next((entry for entry in models if entry["name"] == chosen), {})
        due = self.calibration and self.calibration.session.done and not self._trained
        starting = {"text": "Starting", "share": None} if due else None
        return {
            "protocols": self._offered,
            "profile": {
                "names": self._names,
                "name": self.person,
                "calibrations": [path.name for path in self.kept[CALIBRATION]],
                "model": chosen,
                "made": self._made,
                "forms": self._profile.notes.forms if self._profile else {},
            },
            "library": {"models": models, "recordings": self._shelves.get("recordings", [])}
            | ({"error": self._library.view["error"]} if "error" in self._library.view else {}),
            "monitor": self._monitor.view.get("result") if self.kept[MONITOR] else None,
            "sitting": self.calibration and self.calibration.session.view(),
            "training": self._training.view() if self._training else starting,
            "verdict": ({"error": used["error"]} if "error" in used else {"result": used} if used else {})
            | {"can_redo": bool(self.calibration) and self._from_session},
        }

    def close(self) -> None:
        if self._training:
            self._training.process.end()
        self.end_calibration()
