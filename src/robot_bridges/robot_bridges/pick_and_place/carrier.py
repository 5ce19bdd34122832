"""Carries a plan out leg by leg through the arm bridge, and knows what the gripper holds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bci_core.moment import Moment
from bci_core.pick_and_place import DetectedObject
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.arm.line import Refusal
from robot_bridges.joints import Vector
from robot_bridges.pick_and_place.route import (
    Action,
    Destination,
    Grip,
    Leg,
    deliver,
    fetch,
    grip_of,
    withdraw,
)
from robot_bridges.pick_and_place.table import Table

_ARRIVED_M = 0.003
_UPRIGHT = math.cos(math.radians(5))


@dataclass
class Plan:
    grip: Grip
    to: Destination | None
    legs: list[Leg]
    """Those that are not done yet."""
    outcome: str = "Done"

    def awaits(self, action: Action) -> bool:
        return any(leg.action == action for leg in self.legs)


class Carrier:
    """Whatever ends a plan early is raised as a Refusal, in words for the person."""

    def __init__(self, bridge: ArmBridge, table: Table) -> None:
        self._bridge, self._table = bridge, table
        self.held: Grip | None = None
        self.origins: dict[str, DetectedObject] = {}
        """Where each object stood before the arm first took it."""
        self._heading: float | None = None
        self._began: float | None = None
        self.held_at: Destination | None = None
        """The place at which the object is being kept, and which it leaves the way it came."""

    def plan(self, name: str, to: Destination | None, joints: Vector, reverse: bool = False) -> Plan:
        """Without a destination, only as far as the grasp. With `reverse`, the fingers change places."""
        settings, objects = self._bridge.planner.settings, self._table.objects
        if -self._bridge.chain.forward(joints)[1][2, 2] < _UPRIGHT:
            raise Refusal("the tool does not point down")
        tool, yaw = self._bridge.planner.pose(joints)
        # Measured from the first heading, one turn after another cannot wind the wrist up.
        self._heading = yaw if self._heading is None else self._heading
        grip = self.held or grip_of(self._table[name], self._heading + math.pi * reverse, settings)
        legs = [] if self.held else fetch(tool, grip, objects, settings)
        if self.held_at:
            legs = [Leg(Action.MOVE, tool + self.held_at.approach)]
        if to:
            legs += deliver(legs[-1].position if legs else tool, grip, to, objects, settings)
        return Plan(grip, to, legs)

    def check(self, plan: Plan, joints: Vector) -> Iterator[None]:
        """Moves nothing. It yields after each move, so that the bridge's heartbeat is never held up."""
        planner, load = self._bridge.planner, self.held.load if self.held else None
        for leg in plan.legs:
            if leg.action == Action.MOVE and (line := planner.move_to(joints, leg.position, leg.yaw, load)):
                joints = line.joints[-1]
                yield
            elif leg.action not in (Action.MOVE, Action.LOOK):
                load, zone = (
                    plan.grip.load if leg.action == Action.GRASP else None,
                    planner.settings.gripper_zone,
                )
                harmless = leg.action == Action.OPEN and self._bridge.holding is False
                if zone and not (harmless or zone.holds(leg.position)):
                    raise Refusal("the gripper may not work there")

    def change(self, plan: Plan) -> str:
        """What has happened on the table that spoils the plan, or ""."""
        thing, to = plan.grip.thing, plan.to
        if plan.awaits(Action.GRASP):
            if self._table.has_moved(thing):
                return f"The {thing.name} {'has moved' if thing.name in self._table else 'is out of sight'}"
        elif not self.held and (plan.awaits(Action.RELEASE) or (to and to.hold)):
            return f"The {thing.name} is no longer in the gripper"
        if to and plan.awaits(Action.RELEASE):
            if to.seen and self._table.has_moved(to.spot):
                return f"{to.spot.name.capitalize()} has moved"
            if other := self._table.in_the_way(to.spot, thing):
                return f"The {other.name} is in the way"
        return ""

    def go_on(self, plan: Plan, now: Moment) -> None:
        """Finishes what is done, and begins the next leg."""
        while plan.legs and (joints := self._bridge.standing(now)) is not None:
            leg = plan.legs[0]
            if self._began is None:
                self._began = now.ros
                if leg.action == Action.MOVE:
                    self.held_at = None
                    self._bridge.move_to(leg.position, leg.yaw, now)
                elif leg.action != Action.LOOK:
                    self._bridge.grip(leg.opening, now)
                    return
            elif leg.action == Action.LOOK and self._table.stamp <= self._began:
                return
            else:
                self._began = None
                self._finish(plan, self._bridge.planner.pose(joints)[0], now)

    def _finish(self, plan: Plan, tool: Vector, now: Moment) -> None:
        leg, grip = plan.legs[0], plan.grip
        if leg.action == Action.MOVE and math.dist(tool, leg.position) > _ARRIVED_M:
            raise Refusal("the arm stopped short")
        del plan.legs[0]
        if leg.action == Action.GRASP and self._bridge.holding is False:
            # Back up the way it came, or the gripper would go on hiding the object.
            plan.legs = withdraw(grip, self._table.objects, self._bridge.planner.settings)
            plan.to, plan.outcome = None, f"The gripper missed the {grip.thing.name}"
            self._table.forget(grip.thing.name, now)
        elif leg.action == Action.GRASP:
            self._take(grip, now)
        elif leg.action == Action.RELEASE and plan.to:
            self._let_go()
            self._table.put(replace(grip.thing, position=plan.to.spot.position), now)
        elif not plan.legs and plan.to and plan.to.hold:
            self.held_at = plan.to

    def halt(self, now: Moment) -> None:
        self._began = None
        self._bridge.halt(now)

    def follow_steps(self, joints: Vector, closed: bool | None, now: Moment) -> None:
        """Notices what was taken or let go by other means. `closed` is for a gripper that cannot tell."""
        holding = closed if self._bridge.holding is None else self._bridge.holding
        tool, yaw = self._bridge.planner.pose(joints)
        if holding is False:
            self._let_go()
        elif holding and not self.held:
            for thing in self._table.objects:
                near = math.dist(thing.position[:2], tool[:2]) < max(thing.size[:2])
                if near and 0 < tool[2] - thing.position[2] < thing.size[2] + 0.01:
                    return self._take(
                        Grip(replace(thing, position=(tool[0], tool[1], thing.position[2])), tool, yaw), now
                    )
        return None

    def _take(self, grip: Grip, now: Moment) -> None:
        self.held, self._bridge.load = grip, grip.load
        self.origins.setdefault(grip.thing.name, grip.thing)
        self._table.forget(grip.thing.name, now)

    def _let_go(self) -> None:
        if self.held:
            self.held = self.held_at = None
            self._bridge.load = self._bridge.planner.settings.load
