"""Publishes a bag's inputs and /clock, in step with the decoder and the state machine.

It never publishes a recorded command, state or trajectory.
"""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rcl_interfaces.srv import GetParameters
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from bci_acquisition.bags.playback import TICK_S, Playback, PlaybackItem, Request
from bci_acquisition.bags.reader import Bag
from bci_acquisition.bags.settings import PlayerSettings
from bci_core.errors import BciError
from bci_core.messages import ControlState, Event, Signal, SignalInfo
from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode, run
from bci_core.nodes.discovery import SERVICE, discovered

Waits = Iterator[Callable[[], bool]]
"""A part of the replay, which yields each condition that must hold before it goes on."""

POLL_S = 0.005
LEAD_S = TICK_S + 0.005
"""How far the signal may get ahead of the state machine: well within the age at which an intent is stale."""
MATCHING_S = 1.0
"""Time for the nodes that cannot be asked to find the others."""
ASKING_S = 0.5
DELIVERY_S = 0.3
PATIENCE_S = 5.0


class Player(BaseNode[PlayerSettings]):
    def __init__(self) -> None:
        super().__init__("player", PlayerSettings)
        self._playback = Playback(Bag(Path(self.settings.bag).expanduser()))
        if self._playback.begins_switched_on:
            self.log.warning(
                "the bag begins with control ON and a replay begins OFF, so commands will differ"
            )
        self._send: dict[type, Callable[[Any], None]] = {
            SignalInfo: self.sender(topics.SIGNAL_INFO),
            Signal: self.sender(topics.SIGNAL),
            Event: self.sender(topics.EVENT),
        }
        self._clock_publisher = self.create_publisher(Clock, "/clock", 10)
        self._requests = {request: self.create_client(Trigger, request.value) for request in Request}
        self._status: ControlState | None = None
        self._inputs_sent = self._intents_heard = 0
        self._stopped_it = False
        self.listen(topics.CONTROL_STATE, self._on_status)
        self._faults: dict[str, str] = dict.fromkeys(self.settings.interlocks, "not heard")
        self.listen(
            topics.INTERLOCK, lambda interlock: self._faults.update({interlock.name: interlock.fault})
        )
        intent = topics.INTENT
        self.create_subscription(intent.message_type, intent.name, self._on_intent, intent.qos, raw=True)
        self._script = self._replay()
        self._may_go_on: Callable[[], bool] = lambda: True
        self.every(POLL_S, self._advance)

    def _on_status(self, status: ControlState) -> None:
        self._status = status

    def _on_intent(self, _: bytes) -> None:
        self._intents_heard += 1

    def _advance(self, _: object = None) -> None:
        while not self.finished and self._may_go_on():
            self._may_go_on = next(self._script, lambda: False)

    def _replay(self) -> Waits:
        yield from self._await_pipeline()
        self.log.info(f"replaying {self.settings.bag} at up to {self.settings.speed:g} times real time")
        if self._playback.begins_late:
            self.log.info("holding the clock back, on purpose, for as long as the live run was not ready")
        yield from self._play_once()
        while self.settings.loop:
            if self._stopped_it:
                yield from self._repeat(Request.REARM)
            yield from self._play_once()
        self.log.info("the replay is over")
        yield from _until(time.monotonic() + DELIVERY_S)  # lets the last command reach its subscribers
        self.finished = True

    def _await_pipeline(self) -> Waits:
        warn_at = time.monotonic() + 2 * PATIENCE_S
        while missing := self._missing():
            self._tell_time(self._playback.start)
            if time.monotonic() > warn_at:
                self.log.warning(f"waiting for {missing}", throttle_duration_sec=2 * PATIENCE_S)
            yield from _until(time.monotonic() + 0.05)
        self._decoders, self._machines = (
            [self.create_client(GetParameters, f"{node}/get_parameters") for node in self._publishing(topic)]
            for topic in (topics.INTENT, topics.CONTROL_STATE)
        )
        yield from _until(time.monotonic() + MATCHING_S)
        yield from self._await_discovery()
        if others := self._publishing(topics.SIGNAL) - {self.get_fully_qualified_name()}:
            raise BciError(
                f"{min(others)} is publishing a signal here; stop it, or replay in another namespace"
            )

    def _await_discovery(self) -> Waits:
        """On a busy computer, nodes that the player has found can take seconds more to find each other."""
        deadline, own = time.monotonic() + 2 * PATIENCE_S, self.get_namespace().rstrip("/")
        for name in dict(self.get_service_names_and_types()):
            node, _, service = name.rpartition("/")
            if service != SERVICE or node.rpartition("/")[0] != own:
                continue
            client = self.create_client(Trigger, name)
            while time.monotonic() < deadline:
                call = client.call_async(Trigger.Request())
                yield from _until(time.monotonic() + ASKING_S, call.done)
                if call.done() and call.result().message == discovered(self):
                    break
                yield from _until(time.monotonic() + 0.05)
            else:
                self.log.warning(f"{node} may not have found the other nodes, and miss the replay's start")

    def _missing(self) -> str:
        listeners = _names(self.get_subscriptions_info_by_topic(self.resolve_topic_name(topics.SIGNAL.name)))
        if not listeners & self._publishing(topics.INTENT):
            return "a decoder"
        if faults := [f"{name} ({fault})" for name, fault in self._faults.items() if fault]:
            return ", ".join(faults)
        follows_clock = self._status and abs(self._status.stamp - self._playback.start) <= TICK_S
        if not (follows_clock and self._publishing(topics.CONTROL_STATE)):
            return "a state machine with use_sim_time:=true"
        nodes = {
            name for name, space in self.get_node_names_and_namespaces() if space == self.get_namespace()
        }
        return ", ".join(name for name in self.settings.wait_for if name not in nodes)

    def _publishing(self, topic: topics.Topic[Any]) -> set[str]:
        return _names(self.get_publishers_info_by_topic(self.resolve_topic_name(topic.name)))

    def _play_once(self) -> Waits:
        """The clock moves only once the state machine has seen what came before, so nothing looks stale."""
        due = time.monotonic()
        clock = told = self._playback.start
        self._tell_time(told)
        for step in self._playback.steps():
            if not (told <= step.clock <= told + LEAD_S and isinstance(step.item, Signal | Event)):
                yield from self._catch_up()
                self._tell_time(told := clock)
            # Time that was lost to waiting is not made up in a rush.
            elapsed = min(max(step.clock - clock, 0), LEAD_S)
            due = max(due + elapsed / self.settings.speed, time.monotonic() - LEAD_S)
            yield from _until(due)
            if not clock <= step.clock <= clock + LEAD_S:
                self._tell_time(told := step.clock)
            clock = step.clock
            yield from self._perform(step)
        yield from self._catch_up()

    def _perform(self, step: PlaybackItem) -> Waits:
        if isinstance(step.item, Request):
            yield from self._repeat(step.item)
        elif step.item is not None:
            self._send[type(step.item)](step.item)
            self._inputs_sent += 1
            if isinstance(step.item, SignalInfo):
                yield from self._catch_up()  # or the samples that it describes could overtake it

    def _repeat(self, request: Request) -> Waits:
        if request == Request.REARM and not self.settings.rearm:
            self.log.warning("the live run was re-armed here; this replay leaves that to you")
            return
        answers: list[Any] = []
        yield from self._call(self._requests[request], 1, answers)
        self._stopped_it = request == Request.STOP
        if not answers[0].success:
            self.log.warning(f"could not repeat the live run's {request.value}: {answers[0].message}")

    def _catch_up(self) -> Waits:
        """Wait until the decoder, and then the state machine, have dealt with all that was sent.

        An executor takes one message and one request a turn, so a node that has answered n requests has also
        read the n messages before them. Intents could not tell this: a decoder may send none for a while, and
        the state machine may lag behind them.
        """
        sent, self._inputs_sent = self._inputs_sent, 0
        for decoder in self._decoders:
            yield from self._call(decoder, sent, [])
        while True:
            heard, self._intents_heard = self._intents_heard, 0
            for machine in self._machines:
                yield from self._call(machine, max(heard, 1), [])
            if not self._intents_heard:
                return

    def _call(self, client: Any, times: int, answers: list[Any]) -> Waits:
        """Fill `answers`. A request can be lost, so each must be safe to send again."""
        while len(answers) < times:
            # A service queues ten requests.
            batch = min(times - len(answers), client.qos_profile.depth)
            calls = [client.call_async(client.srv_type.Request()) for _ in range(batch)]
            calls[-1].add_done_callback(self._advance)
            yield from _until(time.monotonic() + PATIENCE_S, calls[-1].done)
            answers += [call.result() for call in calls if call.done()]
            if not calls[-1].done():
                self.log.warning(f"waiting for an answer from {client.srv_name}")

    def _tell_time(self, seconds: float) -> None:
        self._clock_publisher.publish(Clock(clock=topics.to_time(seconds)))


def _until(deadline: float, sooner: Callable[[], bool] = lambda: False) -> Waits:
    yield lambda: time.monotonic() >= deadline or sooner()


def _names(endpoints: list[Any]) -> set[str]:
    """The full names of their nodes, where discovery has got as far as those."""
    known = (endpoint for endpoint in endpoints if endpoint.node_namespace.startswith("/"))
    return {f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}" for endpoint in known}


def main() -> None:
    run(Player)


if __name__ == "__main__":
    main()
