"""Starts the source, the decoder or a whole task for a console of its own, one at a time."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bci_console.jobs.background import BackgroundJob
from bci_console.jobs.process import ChildProcess
from bci_console.settings import LauncherSettings
from bci_console.wording import for_the_page
from bci_core.errors import BciError

_SEARCH_S = 1.5
# Less than the time that this node itself is given to end.
_ENDING_S = 3.0


def _streams() -> list[dict[str, Any]]:
    from bci_acquisition.sources.survey import survey

    streams = (stream for stream in survey(_SEARCH_S) if stream.rate)
    return [asdict(stream) | {"problem": for_the_page(stream.problem)} for stream in streams]


class ProcessLauncher:
    def __init__(self, settings: LauncherSettings, command: Sequence[str]) -> None:
        self._settings, self._command = settings, command
        self._source: list[str] | None = None
        self._doing = ""
        self._job: ChildProcess | None = None
        self._next: list[str] | None = None
        self._practised: Path | None = None
        self._streams = BackgroundJob()
        self._running = ""
        """What the process is for. `_doing` changes before it has ended."""

        self.runs = 0
        """How many tasks have been started."""

    @property
    def driving(self) -> bool:
        return self._doing == "drive" and self.alive

    @property
    def task_alive(self) -> bool:
        """Also while it is ending."""
        return self.driving or (self._running == "drive" and bool(self._job and self._job.running))

    @property
    def alive(self) -> bool:
        return bool(self._next or (self._job and self._job.running))

    def search(self) -> None:
        if not self._streams.view.get("busy"):
            self._streams.start(_streams)

    def connect(self, stream: str, unit: str) -> None:
        if self.driving:
            raise BciError("end the task first, under Drive")
        self._source = [
            f"{key}:={value}" for key, value in (("stream", stream), ("acquisition.unit", unit)) if value
        ]
        self.listen()

    def listen(self, model: Path | None = None) -> None:
        """The signal alone, or with a `model` its intents too. Ends any task."""
        self._practised = model
        self._start("practise" if model else "listen", ["listen"], [f"model:={model}"] if model else [])

    def listen_only(self) -> None:
        """Calibration must neither drive a robot nor depend on an old model that may not fit the stream."""
        if self._doing != "listen" or not self.alive:
            self.listen()

    def monitor_of(self, task: str) -> str:
        """`fear:=` where the person asks for no monitor: "none" for a task that frightens, else nothing."""
        choice = self._settings.tasks.get(task)
        given = any(word.startswith("fear:=") for word in self._settings.assignments)
        return "none" if choice and choice.frightens and not given else ""

    def drive(
        self,
        task: str,
        real: bool,
        gestures: dict[str, str],
        model: Path,
        bag: Path,
        scheme: str = "",
        use: Sequence[str] = (),
        fear: str = "",
    ) -> None:
        if task not in self._settings.tasks:
            raise BciError(f'there is no task "{task}"')
        if real and not self._settings.robot:
            raise BciError("a real robot must be named at the start of the console")
        choice = self._settings.tasks[task]
        if scheme and scheme not in choice.schemes:
            raise BciError(f'this task has no scheme "{scheme}"')
        roles = choice.schemes[scheme] if scheme else choice.commands
        chosen = {f"gestures.{role}": gestures.get(role) for role in roles}
        chosen |= {"scheme": scheme, "use": ",".join(use), "fear": fear}
        words = [f"{key}:={value}" for key, value in chosen.items() if value]
        robot = self._settings.robot if real else "sim"
        self._start(
            "drive",
            ["run", choice.file or task],
            [*words, f"robot:={robot}", f"model:={model}", f"record:={bag}"],
            choice.skips,
        )

    def _start(
        self, doing: str, command: list[str], assignments: list[str], skips: Sequence[str] = ()
    ) -> None:
        if self._source is None:
            raise BciError("connect to a signal first, under Check")
        own = (word for word in self._settings.assignments if word.partition(":=")[0] not in skips)
        given = [*own, *self._source, *assignments, "console:=false"]
        self._doing, self._next = doing, [*self._command, *command, *given]
        if self._job:
            self._job.end()

    def tick(self, models: Sequence[Path]) -> None:
        """The first of `models` is the one in use."""
        if self._doing == "practise" and self._practised not in models[:1]:
            self.listen()
        if self._next and not (self._job and self._job.running):
            command, self._next = self._next, None
            self._job, self._running = ChildProcess(command), self._doing
            self.runs += self._doing == "drive"

    def forget(self) -> None:
        """What the last person did, and how it failed."""
        if self._doing in ("practise", "drive"):
            self.listen()

    def view(self) -> dict[str, Any]:
        return self._settings.model_dump(exclude={"assignments"}) | {
            "streams": self._streams.view,
            "doing": self._doing if self.alive else "",
            "failure": self._job.failure if self._job and not self._next else "",
        }

    def close(self) -> None:
        if self._job:
            self._job.end(_ENDING_S)
