"""Intent and Interlock in; Command and ControlState out; the services that stop, re-arm and switch."""

import time

from bci_core.choices import Choices
from bci_core.messages import RELEASE, Command, Event, Intent, Interlock, State
from bci_core.moment import Moment
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from bci_core.nodes.discovery import offer_discovered
from bci_core.nodes.selection_topics import OFFER
from bci_core.stop_socket import StopSocket
from bci_intent_fsm.hosts import OTHER_HOST, Echo, disagreement
from bci_intent_fsm.machine import StateMachine
from bci_intent_fsm.nodes.flicker_link import FlickerLink
from bci_intent_fsm.nodes.host_topics import HOST_CALL, HOST_ECHO
from bci_intent_fsm.selection.machine import SelectingMachine
from bci_intent_fsm.settings import StateMachineSettings
from bci_intent_fsm.watchdogs import ClockWatchdog

CHECK_S, HEARTBEAT_S = 0.02, 0.05
PATIENCE_S = 3.0
# Logging a command and showing what follows from it would compete with the bridge for a core.
_HEAD_START_S = 0.005


class StateMachineNode(LowLatencyNode[StateMachineSettings]):
    announce_s = 0.2  # `bci stop` has to find it first

    def __init__(self) -> None:
        super().__init__("state_machine", StateMachineSettings)
        kind = SelectingMachine if self.settings.flicker else StateMachine
        replay = self.get_parameter("use_sim_time").value
        self._machine = kind(self.settings, replay)
        limits = self.settings.timeout_s, self.settings.stop_after_s
        self._own_time = None if replay else ClockWatchdog(*limits)
        if replay:
            offer_discovered(self)
        if isinstance(self._machine, SelectingMachine):
            FlickerLink(self, self._machine)
        elif self.settings.offers:
            self.listen(OFFER, self._machine.on_offer)
        self._choices = Choices()
        self._send_choices = self.sender(topics.CHOICES)
        self._text = self._shown = ""
        self._since = 0.0
        self._sent = (State.OFF, "", False)
        self._had_twin = False
        self._send_command = self.sender(topics.COMMAND)
        self._send_state = self.sender(topics.CONTROL_STATE)
        self.listen(topics.INTENT, self._on_intent)
        self.listen(topics.INTERLOCK, self._on_interlock)
        self.listen(topics.STEP_LENGTHS, self._machine.on_step_lengths)
        self.listen(topics.MANUAL, self._on_manual)
        self.offer("manual/on", self._switch_on_by_hand)
        self.offer("manual/off", self._switch_off)
        self.offer("stop", self._stop)
        self._stop_socket = StopSocket(self.context.get_domain_id(), self.get_namespace())
        self.offer("rearm", self._rearm)
        self.every(CHECK_S, self._check)
        self.every(HEARTBEAT_S, self._beat)
        if self.settings.other_host_run:
            call = self.sender(HOST_CALL)
            self.listen(HOST_ECHO, self._on_echo)
            self.every(HEARTBEAT_S, lambda: call(Echo(self.now())))

    def moment(self) -> Moment:
        now = super().moment()
        if self._own_time and (problem := self._own_time.problem(now)):
            self._machine.trip(problem)
        return now

    def _on_intent(self, intent: Intent) -> None:
        before, now = self._machine.selection, self.moment()
        command = self._machine.on_intent(intent, now)
        self._publish_change(now)  # first, since a bridge that is still paused drops a repeat
        self._give(command, intent.label)
        self._publish_choices(now, intent.label)
        if self.settings.flicker and self._machine.selection not in ("", before):
            self.log.info(f"a look selects {self._machine.selection}")

    def _publish_choices(self, now: Moment, cause: str = "") -> None:
        if self.settings.flicker or (choices := self._machine.choices(now)) == self._choices:
            return
        before, self._choices = self._choices, choices
        self._send_choices(choices)
        if choices.prompt not in ("", before.prompt):
            self.log.info(choices.prompt)
        elif choices.answers != before.answers:
            waking = f"{choices.wake_done} of {choices.wake_needed}" if choices.wake_needed else ""
            self.log.info(f"{cause}: {waking}" if waking else f"{cause} selects {choices.highlighted}")

    def _on_manual(self, button: Event) -> None:
        command = self._machine.on_manual(button, now := self.moment())
        self._publish_change(now)
        self._give(command, "button")

    def _give(self, command: Command | None, cause: str) -> None:
        if command:
            self._send_command(command)
            time.sleep(_HEAD_START_S)
            if command.name != RELEASE and not (command.repeat and command.name in self.settings.held):
                self.log.info(f"{cause} -> {command.name}{' (held)' if command.repeat else ''}")

    def _switch_on_by_hand(self) -> str:
        self._machine.switch_on_by_hand(self.moment())
        return self._publish()

    def _switch_off(self) -> str:
        self._machine.switch_off()
        return self._publish()

    def _on_interlock(self, interlock: Interlock) -> None:
        now = self.moment()
        self._machine.on_interlock(interlock, now)
        self._publish_change(now)

    def _on_echo(self, echo: Echo) -> None:
        fault = disagreement(echo, self.now(), self.settings.other_host_run, self.settings.clock_tolerance_s)
        self._on_interlock(Interlock(OTHER_HOST, fault))

    def _check(self) -> None:
        if self._stop_socket.asked():
            self._stop()
        now = self.moment()
        self._machine.check(now)
        self._publish_change(now)

    def _publish_change(self, now: Moment) -> None:
        if (self._machine.state, self._machine.selection, self._machine.paused(now)) != self._sent:
            self._publish()

    def _stop(self) -> str:
        self._machine.stop("stop was requested")
        return self._publish()

    def _rearm(self) -> str:
        self._machine.rearm(self.moment())
        return self._publish()

    def _beat(self) -> None:
        # Two systems on the same topics would feed each other's robots.
        twins = self.count_publishers(self.resolve_topic_name(topics.CONTROL_STATE.name)) > 1
        if twins or self._had_twin:
            fault = "it runs on the same topics; end it, or set namespace:=" if twins else ""
            self._machine.on_interlock(Interlock("another task", fault), self.moment())
            self._had_twin = True
        self._machine.check(self.moment())
        self._publish()

    def _publish(self) -> str:
        status = self._machine.status(now := self.moment())
        self._send_state(status)
        if status.state != self._sent[0]:
            self._publish_choices(now)
        self._sent = (status.state, status.selection, status.paused)
        text = f"{status.state.name}: {status.reason}"
        if text != self._text:
            self._text, self._since = text, time.monotonic()
        # While the other nodes start, what is missing changes from moment to moment.
        passing = (
            status.state == State.OFF and not status.ready and time.monotonic() - self._since < PATIENCE_S
        )
        if text != self._shown and not passing:
            self._shown = text
            self.log.info(text + (" (re-arm with: bci rearm)" if status.state == State.STOPPED else ""))
        return text

    def close(self) -> None:
        self._stop_socket.close()
        self._machine.stop("shutting down")
        self._send_state(self._machine.status(self.moment()))
        time.sleep(HEARTBEAT_S)  # lets DDS deliver it


def main() -> None:
    run(StateMachineNode)


if __name__ == "__main__":
    main()
