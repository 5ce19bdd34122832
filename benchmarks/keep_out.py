"""200 random scenes in MuJoCo, in which five arms are driven at their keep-out shapes."""

import logging
import time
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from bci_core.settings import comma_list
from benchmarks._arms import ARMS, arm_of
from benchmarks._gauge import Gauge
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.planner import Planner
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.arm.shapes import Zone
from robot_bridges.joints import JointTrajectory, Vector
from robot_sim.arm_world import ArmWorld
from robot_sim.settings import ArmSimulatorSettings
from robot_sim.worlds import build_world

log = logging.getLogger("bci.bench")

SCENES, SHAPES, SECONDS, TICK_S = 40, 4, 8.0, 0.02
FIRST_SEED = 3000
"""Apart from the seeds of the tests and development."""

TABLE = Zone(size_mm=(1600, 1600, 40), position_m=(0, 0.3, -0.02), margin_mm=3, support=True)
_BRIDGE = {
    "workspace": {"low_m": [-0.5, 0.25, -0.1], "high_m": [0.5, 0.75, 0.5]},
    "limits": {"speed": 0.25, "acceleration": 2, "joint_speed_share": 0.6, "lag_mm": 40},
}


class Drive(NamedTuple):
    least_mm: float
    """From any part to any shape."""

    into_margin_mm: float
    nearest: str
    travel_m: float
    fault: str


def random_scene(arm: dict[str, Any], seed: int) -> tuple[ArmSimulatorSettings, ArmBridgeSettings]:
    """Each shape stands near some part of the arm, and has steps that lead at it. Odd seeds carry a block."""
    random, carries = np.random.default_rng(seed), seed % 2
    x, y, z = random.uniform((-0.2, 0.35, 0.08), (0.2, 0.48, 0.2)).tolist()
    start = {"block": {"start_m": (x, y)}} if carries else {"task": "bare", "scene": {"tool_m": (x, y, z)}}
    simulator = ArmSimulatorSettings.parse(
        {"arm": arm, "gripper_port": "", "keep_out": {"table": TABLE}, **start}, "the scene"
    )
    world, shapes = build_world(simulator), {"table": TABLE}
    steps: dict[str, Any] = {"up": {"z_mm": 120}, "down": {"z_mm": -200}}
    (gauge := Gauge(world, simulator.arm, shapes)).distances()
    while len(shapes) <= SHAPES:
        tries = {f"try_{index}": _random_shape(random, gauge.centres()) for index in range(30)}
        gaps = Gauge(world, simulator.arm, {name: zone for name, (zone, _) in tries.items()}).distances()
        for (zone, way), gap in zip(tries.values(), gaps.min(axis=0), strict=True):
            if len(shapes) <= SHAPES and 0.015 < gap - zone.margin_mm / 1000 < 0.1:
                name, move = (
                    f"shape_{len(shapes)}",
                    dict(zip(("x_mm", "y_mm", "z_mm"), 200 * way, strict=True)),
                )
                shapes[name], steps[f"at_{name}"] = zone, move | {"while_held": bool(random.integers(2))}
                steps[f"from_{name}"] = {key: -0.4 * length for key, length in move.items()}
    for key in ("roll_deg", "pitch_deg", "yaw_deg"):
        steps[key] = {key: random.choice([-1, 1]) * random.uniform(15, 60)}
    own = {"arm": arm, "steps": steps, "keep_out": shapes, "load": {"size_mm": 40} if carries else None}
    return simulator, ArmBridgeSettings.parse(_BRIDGE | own, "the scene")


def _random_shape(random: np.random.Generator, centres: Vector) -> tuple[Zone, Vector]:
    way = random.normal(size=3)
    way /= np.linalg.norm(way)
    shape, sizes = [("box", 3), ("cylinder", 2), ("sphere", 1)][random.integers(3)]
    zone = {
        "shape": shape,
        "size_mm": np.exp(random.uniform(np.log(5), np.log(400), sizes)).tolist(),
        "position_m": (random.choice(centres) + way * random.uniform(0.08, 0.35)).tolist(),
        "yaw_deg": random.uniform(-180, 180),
        "margin_mm": random.choice([3, 10, 20]),
    }
    return Zone.parse(zone, "a shape"), way


def drive(
    simulator: ArmSimulatorSettings,
    settings: ArmBridgeSettings,
    seed: int,
    guarded: bool = True,
    seconds: float = SECONDS,
) -> Drive:
    """Random steps, held moves, turns and planned moves, some halted. Unguarded, it ends in a shape."""
    world, random, now = build_world(simulator), np.random.default_rng(seed), Moment(1.0, 1.0)
    gauge, margins = (
        Gauge(world, settings.arm, settings.keep_out),
        [z.margin_mm for z in settings.keep_out.values()],
    )

    def send(trajectory: JointTrajectory) -> None:
        world.controller.receive(trajectory, now.steady)

    told = settings if guarded else settings.model_copy(update={"keep_out": {"table": TABLE}})
    bridge, name, path, gaps = ArmBridge(told, None, send, lambda _: None), "", [], []
    for tick in range(round(seconds / TICK_S)):
        now = Moment(now.ros + TICK_S, now.steady + TICK_S)
        _exchange(world, bridge, State.ON if tick > 10 else State.OFF, now)
        if repeat := bridge.standing(now) is None or tick <= 10:
            if random.random() < 0.005:
                bridge.halt(now)
                name = ""
        else:
            name = str(random.choice(["", *settings.steps, *(n for n in settings.steps if n[:3] == "at_")]))
        if name and (not repeat or settings.steps[name].while_held):
            bridge.on_command(Command(now.ros, name, now.ros + 0.3, tick, repeat), now)
        elif not repeat:
            with suppress(Refusal):
                goal = bridge.planner.pose(world.joints)[0] + random.uniform(-0.15, 0.15, 3)
                bridge.move_to(goal, None, now)
        path.append(world.joints)
        gaps.append(1000 * gauge.distances())
        if "block" in gauge.parts:
            gaps[-1][gauge.parts.index("block"), 0] = np.inf  # it may stand on the table
        if bridge.permit.fault or (not guarded and gaps[-1].min() < 0):
            break
    least = np.min(gaps, axis=0)
    travel_m = np.linalg.norm(np.diff(bridge.chain.positions(np.array(path)), axis=0), axis=1).sum()
    nearest = gauge.parts[(least - margins)[:, 1:].min(axis=1).argmin()]
    kind = "link" if "#" in nearest else "load" if nearest == "block" else "gripper"
    return Drive(
        float(least.min()), float((margins - least).max()), kind, float(travel_m), bridge.permit.fault
    )


def _exchange(world: ArmWorld, bridge: ArmBridge, state: State, now: Moment) -> None:
    world.advance(now.steady)
    bridge.on_joints(world.joint_state(now.steady), now)
    bridge.on_controller(world.controller_state(now.steady), now)
    bridge.on_state(ControlState(now.ros, state), now)
    bridge.tick(now)


def planning_ms(simulator: ArmSimulatorSettings, settings: ArmBridgeSettings) -> list[float]:
    """The processor time for planning a step, on average: with the shapes, and without."""
    joints, chain, times = build_world(simulator).joints, Chain(settings.arm), []
    for given in (settings, settings.model_copy(update={"keep_out": {}})):
        planner = Planner(chain, given)
        began = time.process_time()
        for step in settings.steps.values():
            with suppress(Refusal):
                planner.step(joints, step, settings.load)
        times.append(1000 * (time.process_time() - began) / len(settings.steps))
    return times


def run(only: str = "") -> dict[str, Any]:
    if unknown := set(comma_list(only)) - set(ARMS):
        raise BciError(f'there is no arm "{min(unknown)}"; choose from {", ".join(ARMS)}')
    arms = {name: _measure(name) for name in comma_list(only) or ARMS}
    return {"arms": arms, "passed": not any(arm["entered"] for arm in arms.values())}


def _measure(name: str) -> dict[str, Any]:
    guarded, unguarded, first = [], [], FIRST_SEED + ARMS.index(name) * SCENES
    times: list[list[float]] = []
    for seed in range(first, first + SCENES):
        scene = random_scene(arm_of(name), seed)
        guarded.append(drive(*scene, seed))
        unguarded.append(drive(*scene, seed, guarded=False))
        times += [planning_ms(*scene)] if len(times) < 5 else []
        log.info(f"{name}, scene {len(guarded)} of {SCENES}: {guarded[-1].least_mm:.1f} mm clear")
    return {
        "scenes": SCENES,
        "entered": sum(one.least_mm <= 0 for one in guarded),
        "entered_unguarded": sum(one.least_mm <= 0 for one in unguarded),
        "least_mm": min(one.least_mm for one in guarded),
        "into_margin_mm": max(one.into_margin_mm for one in guarded),
        "travel_m": sum(one.travel_m for one in guarded),
        "nearest": dict(Counter(one.nearest for one in guarded)),
        "stops": [one.fault for one in guarded if one.fault],
        "planning_ms": float(np.mean(times, axis=0)[0]),
        "planning_unguarded_ms": float(np.mean(times, axis=0)[1]),
    }


def show(result: dict[str, Any]) -> None:
    for name, arm in result["arms"].items():
        print(
            "{name}: a shape was entered in {entered} of {scenes} scenes "
            "({entered_unguarded} without the check)\n"
            "  {least_mm:.1f} mm clear at the least, at most {into_margin_mm:.1f} mm into a margin, "
            "over {travel_m:.0f} m; nearest part: {nearest}\n"
            "  planning a step: {planning_ms:.1f} ms ({planning_unguarded_ms:.1f} without)".format(
                name=name, **arm
            )
        )
        for stop in arm["stops"]:
            print(f"  stopped: {stop}")
