"""The parameters of the console, the visuals and the speech node."""

from pydantic import Field

from bci_core.settings import Settings


class SpeechSettings(Settings):
    enabled: bool = Field(False, description="Whether the task starts this node.")
    phrases: dict[str, str] = Field(
        {},
        description="What to say for a command, a selection, on, off, halted, stopped, cancelled or refused.",
    )
    voice: str = Field("en", pattern=r"^[\w+/][\w+/-]*$", description="An espeak-ng voice.")
    words_per_minute: int = Field(200, ge=80, le=450, description="How fast to speak.")


class TaskChoice(Settings):
    summary: str = Field("", description="What the task does.")
    commands: tuple[str, ...] = Field((), description="The commands that need a gesture.")
    file: str = Field("", description="Its file, unless it is installed.")
    schemes: dict[str, tuple[str, ...]] = Field({}, description="Those that it can have, with their roles.")
    skips: tuple[str, ...] = Field((), description="The names of the assignments that are for other tasks.")
    frightens: bool = Field(
        False, description="Whether its arm darts, so that its runs teach the fear monitor."
    )


class LauncherSettings(Settings):
    """What a console of its own needs to start sources and tasks. `bci console` sets it."""

    assignments: tuple[str, ...] = Field(
        (), description="NAME:=VALUE arguments for everything that the console starts."
    )
    choose_stream: bool = Field(True, description="Whether the source is an LSL stream yet to be chosen.")
    robot: str = Field("", description="The real robot that may be chosen; empty for the simulator alone.")
    tasks: dict[str, TaskChoice] = Field({}, description="The tasks on offer.")


class ConsoleSettings(Settings):
    host: str = Field(
        "127.0.0.1", min_length=1, description="The address to serve on. Any but loopback needs the token."
    )
    port: int = Field(8765, ge=0, le=65535, description="If it is taken, or 0, a free one is used.")
    browser: bool = Field(True, description="Open the page in a browser, where there is a desktop.")
    profiles: str = Field(
        "~/.local/share/bci/profiles", min_length=1, description="Holds each person's recordings and models."
    )
    protocols: tuple[str, ...] = Field((), description="Calibration protocols of your own, as YAML files.")
    bags: tuple[str, ...] = Field((), description="Runs to offer for review, besides those of the profile.")
    command: tuple[str, ...] = Field((), description="How to run `bci`; a task sets it.")
    simulated_person: bool = Field(False, description="Then the page does not flicker; a task sets it.")
    task: str = Field("", description="The name of the task that it runs beside; that sets it.")
    signals: str = Field("live", description="Or recorded or synthetic, for the result; a task sets it.")
    workbench: LauncherSettings | None = None


class VisualsSettings(Settings):
    enabled: bool = Field(False, description="Whether the task starts this node; `rviz:=true` does too.")
    frame: str = Field("base_link", description="The frame of the markers; a task sets it.")
    workspace_m: tuple[float, ...] = Field(
        (), max_length=6, description="The box's low and then its high corner; a task sets it."
    )
