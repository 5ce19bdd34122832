"""Scores a simulated attempt: the task by the scene, and the commands by what the operator meant."""

from typing import Any

from bci_core.choices import Choices
from bci_core.messages import RELEASE, REST, Command, ControlState, Event, State, TaskProgress
from bci_core.pick_and_place import MORE
from bci_core.steps import whole
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.settings import SWITCH
from robot_sim.operator import HELD
from robot_sim.scene import Scene, largest_move
from robot_sim.settings import RefereeSettings
from robot_sim.simulations import judge_of
from robot_sim.tasks import ProgressJudge, StopJudge

# A window that ends this soon after a gesture still holds part of it.
_AFTERGLOW_S = 0.6
_UNMOVED = 0.0005
_START_UP_S = 90.0


class Referee:
    """The clock starts when the system is ready. Switching and selecting count as commands too."""

    def __init__(self, settings: RefereeSettings, now: float) -> None:
        self._settings = settings
        self._judge = judge_of(settings)
        self._stop_judge = self._judge if isinstance(self._judge, StopJudge) else None
        self._created = now
        self._began: float | None = None
        self._status: ControlState | None = None
        self._first_scene: Scene = {}
        self._moved = 0.0
        self._wishes: list[Event] = []
        self._commands: list[tuple[float, str]] = []
        self._continuations: list[tuple[float, str]] = []
        self._choices = Choices()
        self._waking: list[float] = []
        self._woke: float | None = None

    def on_scene(self, scene: Scene) -> None:
        if self._began is not None:
            self._first_scene = self._first_scene or scene
            self._moved = max(self._moved, largest_move(self._first_scene, scene))
            self._judge.watch(scene)

    def on_wish(self, wish: Event) -> None:
        self._wishes.append(wish)

    def on_command(self, command: Command) -> None:
        """A held command counts once; its repeats only have to stay within what was meant."""
        if command.repeat and command.name in self._settings.held:
            self._continuations.append((command.stamp, command.name))
        elif command.name != RELEASE:
            self._commands.append((command.stamp, whole(command.name)))

    def on_choices(self, choices: Choices) -> None:
        """Part of a wake pattern answers a gesture, but is no command."""
        if choices.answers != self._choices.answers:
            if choices.wake_needed:
                self._waking.append(choices.stamp)
            elif self._lists or choices.answer == MORE:
                self._commands.append((choices.stamp, choices.answer))
        self._choices = choices

    @property
    def _lists(self) -> bool:
        """Between two offers such a scheme has no options."""
        scheme = self._choices.scheme
        return bool(self._choices.options or (scheme and getattr(SCHEMES.load(scheme), "lists", False)))

    def on_state(self, status: ControlState, now: float) -> None:
        if status.ready and self._began is None:
            self._began = now
        if self._status and {self._status.state, status.state} == {State.OFF, State.ON}:
            self._commands.append((status.stamp, SWITCH))
            self._woke = self._woke or status.stamp
        # What a scheme highlights as it starts, nobody has chosen.
        elif self._status and status.selection not in ("", self._status.selection) and not self._lists:
            self._commands.append((status.stamp, status.selection))
        self._status = status
        if self._stop_judge:
            self._stop_judge.on_state(status, now)

    @property
    def wants_rearm(self) -> bool:
        """In an unattended run it stands in for the experimenter."""
        return bool(self._settings.result_file and self._stop_judge and self._stop_judge.wants_rearm)

    def progress(self) -> TaskProgress:
        judge = self._judge
        if not self._first_scene or self._settings.rest_only:
            return TaskProgress()
        own = (
            judge.progress()
            if isinstance(judge, ProgressJudge)
            else TaskProgress("Not done yet", judge.failure)
        )
        if judge.over and not self._stop_judge:
            return TaskProgress("Switch off to finish", judge.failure or own.detail, own.share)
        return own

    def result(self, now: float, ended: bool = False) -> dict[str, Any] | None:
        """None while the attempt goes on. One that was `ended` from outside is judged as it stands."""
        failure = self._verdict(now)
        if failure is None and ended and self._first_scene and not self._settings.rest_only:
            unfinished = f"ended early: {self._judge.failure or 'the task was not finished'}"
            failure = self._judge.failure if self._judge.over else unfinished
        if failure is None:
            return None
        gestures = [wish for wish in self._wishes if wish.label != REST]
        wrong, answered = self._match_commands()
        meant = {
            "wrong_commands": wrong,
            "gestures": len(gestures),
            "missed_gestures": len(gestures) - answered,
        }
        return {
            "success": not failure,
            "failure": failure,
            "seconds": 0.0 if self._began is None else round(now - self._began, 1),
            "commands": len(self._commands),
            **(meant if self._settings.operator else {}),  # nobody knows what a person meant
            "moved_mm": round(1000 * self._moved, 2),
            **({"waking_s": round(self._woke - gestures[0].onset, 1)} if self._woke and gestures else {}),
        } | (self._judge.figures() if self._first_scene else {})

    def _verdict(self, now: float) -> str | None:
        """The failure, "" for success, or None for not yet."""
        unattended = bool(self._settings.result_file)
        if self._began is None or self._status is None:
            reason = self._status.reason if self._status else "the state machine is silent"
            return (
                f"it never became ready: {reason}"
                if unattended and now - self._created > _START_UP_S
                else None
            )
        expected = self._stop_judge and self._stop_judge.expected
        if unattended and self._status.state == State.STOPPED and not expected:
            return f"stopped: {self._status.reason}"
        late = self._settings.operator and now - self._began > self._settings.time_limit_s
        if self._settings.rest_only:
            disturbed = self._commands or self._moved > _UNMOVED
            return None if not late else "rest gave a command or moved something" if disturbed else ""
        if self._judge.over and (self._stop_judge or self._status.state == State.OFF):
            return self._judge.failure
        return f"out of time: {self._judge.failure or 'control is still on'}" if late else None

    def _match_commands(self) -> tuple[int, int]:
        """How many commands were not meant, and how many gestures were answered.

        A second command from a gesture that was not held on purpose is a wrong one too.
        """
        wrong, answered = set(), set()
        for command in self._commands:
            wish = self._meant(*command)
            if wish and (wish.kind == HELD or wish not in answered):
                answered.add(wish)
            else:
                wrong.add(command)
        for stamp, name in self._continuations:
            if not self._meant(stamp, name):
                wrong.add(
                    max((c for c in self._commands if c[0] <= stamp and c[1] == name), default=(stamp, name))
                )
        answered |= {wish for stamp in self._waking if (wish := self._meant(stamp, SWITCH))}
        return len(wrong), len(answered)

    def _meant(self, stamp: float, name: str) -> Event | None:
        ends = [wish.onset for wish in self._wishes[1:]] + [float("inf")]
        spans = reversed(list(zip(self._wishes, ends, strict=False)))
        return next(
            (w for w, end in spans if w.label == name and w.onset <= stamp <= end + _AFTERGLOW_S), None
        )
