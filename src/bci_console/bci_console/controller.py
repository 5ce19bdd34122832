"""Everything that a page can ask, and everything that it is shown, short of ROS and the web."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, FiniteFloat, ValidationError, validate_call

from bci_console.calibrate.session import CalibrationSession
from bci_console.check.traces import Traces
from bci_console.drive.live import LiveStatus
from bci_console.jobs.background import BackgroundJob
from bci_console.jobs.launcher import ProcessLauncher
from bci_console.people.profiles import FRIGHTS, RUN
from bci_console.people.records import ProfileStore
from bci_console.settings import ConsoleSettings
from bci_console.web.pages import ConnectedPages
from bci_console.wording import for_the_page
from bci_core.errors import BciError
from bci_core.messages import Event, Signal, SignalInfo, State
from bci_core.moment import Moment
from bci_core.stimulus import ONSET, VOID

Stamp = Annotated[FiniteFloat, Field(ge=0, lt=2**31)]
Text = Annotated[str, Field(max_length=500, pattern=r"^[^\x00]*$")]
Service = Literal["rearm", "manual/on", "manual/off", "gripper/initialise", "gripper/open", "gripper/close"]

_SILENT_S = 1.0
_TRACES_S = 0.15
_DOUBLE_CLICK_S = 0.7
_CHANNEL = "channel "
# Whoever a page shows, it may always look, stop and choose the person.
_FOR_ANYONE = ("here", "leave", "stop", "pause", "end_task", "look", "search", "profile")


@dataclass(frozen=True)
class Outlets:
    call: Callable[[str], None]
    """Calls a Trigger service of the task, without waiting."""

    event: Callable[[Event], None]
    manual: Callable[[Event], None]


def _head_places(names: tuple[str, ...]) -> dict[str, tuple[float, float]]:
    from bci_console.check.head import head_places  # these libraries take seconds to load

    return head_places(names)


def _review(path: Path, name: str, running: bool) -> dict[str, Any]:
    from bci_console.review import review_of

    review = review_of(path)
    return review | {"name": name, "running": running and review["recent"]}


class ConsoleController:
    """A page's request `{"do": NAME, ...}` calls `do_NAME`, whose annotations check the rest of it.

    A request may also say which `person` the page shows, and name its `tab`, to which any notice then goes.
    """

    def __init__(self, settings: ConsoleSettings, outlets: Outlets, now: Moment) -> None:
        self._outlets, self._now = outlets, now
        self.audience, self.live, self.records = (
            ConnectedPages(),
            LiveStatus(),
            ProfileStore(settings, outlets.event),
        )
        self._launcher = settings.workbench and ProcessLauncher(settings.workbench, settings.command)
        self._bags = [Path(path).expanduser() for path in settings.bags]
        self._actions = {
            name.removeprefix("do_"): validate_call(getattr(self, name))
            for name in dir(self)
            if name.startswith("do_")
        }
        self._info: SignalInfo | None = None
        self._traces: Traces | None = None
        self._envelope: list[list[int]] = []
        self._heard = self._drawn = float("-inf")
        self._places, self._review = BackgroundJob(), BackgroundJob()
        self._notice = 0, "", ""
        self._page, self._tab, self._chooser = 0, "", ""
        self._quality: dict[str, str] = {}
        self._signals, self._task, self._runs_seen = settings.signals, settings.task, 0
        self._redone = float("-inf")
        self.stop_pending = False
        """A stop is asked for until it shows, since a task that is starting cannot hear it yet."""
        self._holder: int | None = None

    def handle(self, page: int, asked: dict[str, Any], now: Moment) -> None:
        self._page, self._now, self._tab = page, now, str(asked.get("tab", ""))[:64]
        action, person = str(asked.get("do")), self.records.person
        arguments = {key: value for key, value in asked.items() if key not in ("do", "person", "tab")}
        lets_go = arguments.get("command") == "" or arguments.get("service") == "manual/off"
        try:
            if asked.get("person", person) != person and action not in _FOR_ANYONE and not lets_go:
                raise BciError(f"nothing was done: the console is now for {person or 'nobody'}")
            self._actions[action](**arguments)
        except (KeyError, ValidationError):
            self.tell("the console did not understand the page; reload it", self._tab)
        except (BciError, OSError) as error:
            self.tell(str(error), self._tab)

    def tell(self, problem: str, tab: str = "") -> None:
        self._notice = self._notice[0] + 1, for_the_page(problem), tab

    def on_quality(self, quality: dict[str, str]) -> None:
        """The diagnostics of the `source` and of each `channel NAME`."""
        self._quality = quality or self._quality
        faults = {key.removeprefix(_CHANNEL): own for key, own in quality.items() if key.startswith(_CHANNEL)}
        if faults and self.records.calibration:
            self.records.calibration.on_faults(faults)

    def on_info(self, info: SignalInfo) -> None:
        if info != self._info:
            self._info, self._traces = info, Traces(info)

    def on_signal(self, signal: Signal, now: Moment) -> None:
        self._heard = now.steady
        if self._traces:
            self._traces.add(signal)
        if (calibration := self.records.calibration) and calibration.info == self._info:
            calibration.on_signal(signal, now.ros)

    @property
    def wants_signal(self) -> bool:
        return bool(self.records.calibration or self._watched("check") or self._watched("calibrate"))

    @property
    def _busy_person(self) -> bool:
        """Whether gestures are being made that are meant for no robot."""
        calibration = self.records.calibration
        return bool((calibration and calibration.session.running) or self._watched("practise"))

    def _watched(self, view: str) -> bool:
        return bool(self.audience.watching(view, self._now.steady))

    def tick(self, now: Moment) -> None:
        self._now = now
        status = self.live.status(now.steady)
        stopped = bool(status and status.state == State.STOPPED)
        self.stop_pending &= not stopped and bool(status or not self._launcher or self._launcher.driving)
        if self.stop_pending or (status and not stopped and self._busy_person):
            self._outlets.call("stop")
        try:
            self.records.tick(now.ros, self._watched("calibrate"))
            if self._launcher:
                self._launcher.tick([self.records.chosen] if self.records.chosen else [])
                if self._launcher.runs != self._runs_seen:  # the last run's final words have come by now
                    self._runs_seen = self._launcher.runs
                    self.live.forget()
        except (BciError, OSError) as error:
            self.records.end_calibration()
            self.tell(str(error))

    def sections(self) -> dict[str, Any]:
        steady = self._now.steady
        flowing = steady - self._heard < _SILENT_S
        if not (flowing and self._traces and self._watched("check")):
            self._envelope = []
        elif steady - self._drawn > _TRACES_S:
            self._envelope, self._drawn = self._traces.envelope(), steady
        if self._info and self._watched("check"):
            self._places.follow(_head_places, self._info.names)
        records = self.records.sections()
        return {
            **self.live.sections(steady),
            **records,
            "profile": records["profile"] | {"chosen_by": self._chooser},
            "run": {"task": self._task, "signals": self._signals},
            "quality": self._quality | {"source": for_the_page(self._quality.get("source", ""))},
            "workbench": self._launcher and self._launcher.view(),
            "signal": asdict(self._info) if self._info and flowing else None,
            "traces": self._envelope,
            "places": self._places.view.get("result", {}),
            "runs": list(self._runs),
            "review": self._review.view,
            "notice": self._notice,
        }

    @property
    def _runs(self) -> dict[str, Path]:
        paths = [*self._bags, *self.records.kept[RUN]]
        names = [path.name for path in paths]
        return {path.name if names.count(path.name) == 1 else str(path): path for path in paths}

    def close(self) -> None:
        if self._launcher:
            self._launcher.close()
        self.records.close()

    def do_here(self, view: Text, flicker: bool, agreed: bool = False) -> None:
        self.audience.hear(self._page, view, flicker, self._now.steady, agreed)

    def do_leave(self) -> None:
        self.audience.leave(self._page)
        if self._holder == self._page:
            self.do_hold("", self._now.ros)

    def do_stop(self) -> None:
        self.stop_pending = True
        self._outlets.call("stop")
        if self.records.calibration:
            self.records.calibration.session.pause("Stopped")

    def do_call(self, service: Service) -> None:
        if self._busy_person:
            raise BciError("the robot stays stopped while a page calibrates or practises")
        self._outlets.call(service)

    def do_hold(self, command: Text, stamp: Stamp) -> None:
        """Passed on as it comes and never repeated here, so that a page that freezes lets go."""
        if self._holder in (None, self._page):
            self._holder = self._page if command else None
            self._outlets.manual(Event(stamp, 0.0, command))

    def do_onset(self, target: Text, stamp: Stamp, duration: Stamp, void: bool) -> None:
        if self._page == self.audience.display(self._now.steady):
            self._outlets.event(Event(stamp, duration, target, VOID if void else ONSET))

    def do_profile(self, name: Text, new: bool = False) -> None:
        """With `new`, a name that is taken is refused."""
        changes = not self.records.is_chosen(name)
        if changes:
            self._require_no_task()
        self.records.choose_profile(name, new)
        self._chooser = self._tab
        if changes:
            self._review.clear()
        if changes and self._launcher:
            self._launcher.forget()
            self.live.forget()
            self._task = ""

    def do_rename(self, name: Text) -> None:
        self._require_no_task()
        self.records.rename_profile(name)
        self._chooser = self._tab

    def do_model(self, name: Text) -> None:
        self._require_no_task()
        self.records.choose_model(name)

    def do_remember(self, form: Text, values: dict[Text, Text | list[Text]]) -> None:
        """What the person has chosen in one of the page's forms, for the next visit."""
        profile = self.records.profile
        profile.note(forms=profile.notes.forms | {form: values})

    def _require_no_task(self) -> None:
        if self._launcher and self._launcher.driving:
            raise BciError("end the task first, under Drive")
        if self._launcher and self._launcher.task_alive:
            raise BciError("the task is still ending; try again in a moment")

    def do_search(self) -> None:
        self._bench.search()

    def do_connect(self, stream: Text, unit: Literal["", "V", "mV", "uV"]) -> None:
        self._bench.connect(stream, unit)
        self._info, self._quality = None, {}

    def do_calibrate(self, protocol: Text, labels: list[Text], add: bool = False) -> None:
        self._record(lambda info: self.records.calibrate(protocol, labels, info, self._now.ros, add))

    def do_warm_up(self) -> None:
        self._record(lambda info: self.records.warm_up(info, self._now.ros))

    def _record(self, begin: Callable[[SignalInfo], None]) -> None:
        if self.records.calibrating:  # as after a double click
            return
        # A source that this console is restarting will be back.
        expected = self._now.steady - self._heard <= _SILENT_S or (self._launcher and self._launcher.alive)
        if self._info is None or not expected:
            raise BciError("there is no signal; connect to one under Check")
        begin(self._info)
        self.on_quality(self._quality)
        if self._launcher:
            self._launcher.listen_only()

    def do_pause(self) -> None:
        self._session.pause("Paused")

    def do_unlit(self) -> None:
        self._session.pause("The screen cannot show this flicker steadily")

    def do_resume(self) -> None:
        self._session.resume(self._now.ros)

    def do_repeat(self) -> None:
        self._session.repeat(self._now.ros)

    def do_redo(self, labels: list[Text] | None = None) -> None:
        """The last trial, or every trial of some gestures."""
        if labels is not None:
            return self._session.redo(labels, self._now.ros)
        if self._now.steady - self._redone < _DOUBLE_CLICK_S:
            return
        self._redone = self._now.steady
        try:
            self._session.redo_last(self._now.ros)
        except BciError:  # the bag could not be written
            self.records.end_calibration()
            raise

    def do_end_calibration(self) -> None:
        self.records.end_calibration()

    def do_train(self, recordings: list[Text], gestures: list[Text] | None = None) -> None:
        self.records.train(recordings, gestures)

    def do_practise(self) -> None:
        self._bench.listen(self.records.model)

    def do_drive(
        self,
        task: Text,
        real: bool,
        gestures: dict[str, Text],
        scheme: Text = "",
        use: tuple[Text, ...] = (),
        fear: bool = False,
    ) -> None:
        """With `fear`, the person's monitor guards the task."""
        if self._bench.driving:  # as after a double click
            return
        if self.records.calibrating:
            raise BciError("finish or end the calibration first, under Calibrate")
        monitor = str(self.records.monitor) if fear else self._bench.monitor_of(task)
        bag = self.records.profile.fresh(RUN, FRIGHTS * (monitor == "none" and not real))
        self._bench.drive(task, real, gestures, self.records.model, bag, scheme, use, monitor)
        self.records.end_calibration()
        self.live.forget()
        self._task = task

    def do_end_task(self) -> None:
        self._bench.listen()

    def do_look(self) -> None:
        self.records.look()

    def do_review(self, run: int | Text) -> None:
        """By its name, or its place in the list."""
        name = dict(enumerate(self._runs)).get(run, "") if isinstance(run, int) else run
        if name not in self._runs:
            raise BciError("there is no such run")
        self._review.start(_review, self._runs[name], name, bool(self.live.status(self._now.steady)))

    @property
    def _bench(self) -> ProcessLauncher:
        if not self._launcher:
            raise BciError("this page belongs to a running task, and can start no other")
        return self._launcher

    @property
    def _session(self) -> CalibrationSession:
        if not self.records.calibration:
            raise BciError("no calibration is under way")
        return self.records.calibration.session
