"""Starts the source, the decoder or a whole task for a console of its own, one at a time."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bci_console.jobs.background import BackgroundJob
from bci_console.jobs.process import ChildProcess
from bci_console.settings import LauncherSettings
from bci_core.errors import BciError

_SEARCH_S = 1.5
# Less than the time that this node itself is given to end.
_ENDING_S = 3.0


def _streams() -> list[dict[str, Any]]:
    from bci_acquisition.sources.survey import survey

    return [asdict(stream) for stream in survey(_SEARCH_S) if stream.rate]


class ProcessLauncher:
    def __init__(self, settings: LauncherSettings, command: Sequence[str]) -> None:
        self._settings, self._command = settings, command
        self._source: list[str] | None = None
        self._doing = ""
        self._job: ChildProcess | None = None
        self._next: list[str] | None = None
        self._practised: Path | None = None
        self._streams = BackgroundJob()

    @property
    def driving(self) -> bool:
        return self._doing == "drive" and bool(self._next or (self._job and self._job.running))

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
        if self._doing != "listen":
            self.listen()

    def drive(self, task: str, real: bool, gestures: dict[str, str], model: Path, bag: Path) -> None:
        if task not in self._settings.tasks:
            raise BciError(f'there is no task "{task}"')
        if real and not self._settings.robot:
            raise BciError("a real robot must be named at the start, as in: bci console robot:=real")
        commands = self._settings.tasks[task].commands
        words = [f"gestures.{command}:={gestures[command]}" for command in commands if gestures.get(command)]
        robot = self._settings.robot if real else "sim"
        self._start(
            "drive",
            ["run", self._settings.tasks[task].file or task],
            [*words, f"robot:={robot}", f"model:={model}", f"record:={bag}"],
        )

    def _start(self, doing: str, command: list[str], assignments: list[str]) -> None:
        if self._source is None:
            raise BciError("connect to a signal first, under Check")
        given = [*self._settings.assignments, *self._source, *assignments, "console:=false"]
        self._doing, self._next = doing, [*self._command, *command, *given]
        if self._job:
            self._job.end()

    def tick(self, models: Sequence[Path]) -> None:
        """`models` are the profile's, newest first."""
        if self._doing == "practise" and self._practised not in models[:1]:
            self.listen()
        if self._next and not (self._job and self._job.running):
            command, self._next = self._next, None
            self._job = ChildProcess(command)

    def view(self) -> dict[str, Any]:
        alive = bool(self._next or (self._job and self._job.running))
        return self._settings.model_dump(exclude={"assignments"}) | {
            "streams": self._streams.view,
            "doing": self._doing if alive else "",
            "failure": self._job.failure if self._job and not self._next else "",
        }

    def close(self) -> None:
        if self._job:
            self._job.end(_ENDING_S)
