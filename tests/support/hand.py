"""The hand bridge and its driver on a real pseudo-terminal, on a clock of the test's own."""

from bci_bringup.tasks.task import load_task, merge
from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from robot_bridges.drivers.uno_hand import POLL_S, UnoHand
from robot_bridges.hand.bridge import HandBridge
from robot_bridges.hand.protocol import Action
from robot_bridges.hand.settings import HandBridgeSettings
from robot_sim.devices.hand_board import SimulatedBoard
from robot_sim.devices.serial_port import SerialPort

TABLE_2 = load_task("pour_water", {}).file.parameters["hand_bridge"]
LONG_STEPS = {"far": {"right_deg": 90}, "shut": {"open_mm": -95}}


class PythonBoard:
    """The simulator's board, with the methods of `support.uno.Uno`."""

    def __init__(self):
        self.reset()

    def reset(self):
        self._board = SimulatedBoard()
        self._greeting = self._board.answer()

    def millisecond(self, received=b""):
        greeting, self._greeting = self._greeting, b""
        action = self._board.tick()
        return action, greeting + self._board.feed(received)


class Rig:
    """`uplink` and `downlink` are the line: each gets a millisecond's bytes, and returns what arrives."""

    def __init__(self, board, path, **changes):
        self.board, self.path, self.port = board, path, SerialPort(path)
        values = merge(merge(TABLE_2, {"port": str(path), "steps": LONG_STEPS}), changes)
        self.settings = HandBridgeSettings.parse(values, "test")
        self.hand = UnoHand(self.settings.port, self.settings.baud)
        self.warnings, self.motors = [], []
        self.bridge = HandBridge(self.settings, self.hand, self.warnings.append)
        self.uplink = self.downlink = lambda data: data
        self.alive, self.state, self.paused, self.sequence = True, State.OFF, False, 0
        self.bridge.tick(self.now)

    @property
    def now(self):
        return Moment(5000 + len(self.motors) / 1000, len(self.motors) / 1000)

    def switch_on(self):
        """As after a re-arm."""
        for self.state in (State.OFF, State.ON):
            self.run(150)
        assert not self.bridge.fault

    def command(self, name, repeat=False, lifetime=0.6):
        self.sequence += 1
        now = self.now
        self.bridge.on_command(Command(now.ros, name, now.ros + lifetime, self.sequence, repeat), now)

    def run(self, milliseconds):
        """What the motors did in each, leaving out rest. A state of None is a silent state machine."""
        for _ in range(milliseconds):
            action, sent = self.board.millisecond(self.uplink(self.port.read() if self.port else b""))
            self.motors.append(action)
            if (arrived := self.downlink(sent)) and self.port:
                self.port.write(arrived)
            if self.alive and self.state is not None and len(self.motors) % 50 == 0:
                self.bridge.on_state(ControlState(self.now.ros, self.state, paused=self.paused), self.now)
            if self.alive and len(self.motors) % round(1000 * POLL_S) == 0:
                self.bridge.tick(self.now)
        return [action for action in self.motors[-milliseconds:] if action != Action.STOP]

    def unplug(self):
        if self.port:
            self.port.close()
        self.port = None

    def close(self):
        self.hand.close()
        self.unplug()
