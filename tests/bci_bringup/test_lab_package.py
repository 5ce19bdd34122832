"""The lab package of examples/, installed by pip as an outsider's would be."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
from std_msgs.msg import Empty

from bci_bringup.checkout import checkout
from bci_core.messages import REST, State
from bci_core.nodes import topics
from robot_sim.nodes.sim_topics import SCENE
from robot_sim.signals.face_emg import SyntheticFaceEmg
from support.command import BCI, bci, patient, refusal

TRAIN = """
from pathlib import Path
from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from robot_sim.signals.synthetic import synthetic_calibration
save_model(train([synthetic_calibration("face_emg", 1)], "loudness"), Path("lab.bci"))
"""
SIMULATE = """
import json
from pathlib import Path
from support.offline import ArmPlant, attempt
print(json.dumps(attempt("fetch_spoon", Path.cwd(), ArmPlant)))
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Options for a process that has the package, and a model of its decoder in its working folder."""
    home = tmp_path_factory.mktemp("lab")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
    ]
    subprocess.run([*pip, "--target", home / "site", checkout() / "examples" / "lab"], check=True)
    paths = [str(home / "site"), str(checkout() / "tests"), os.environ["PYTHONPATH"]]
    options = {"env": os.environ | {"PYTHONPATH": os.pathsep.join(paths)}, "cwd": home}
    subprocess.run([sys.executable, "-c", TRAIN], check=True, **options)
    return options


@contextmanager
def amplifier(person):
    """Sends the person's signal in real time, and gives its port."""
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.bind(("127.0.0.1", 0))
        port = link.getsockname()[1]
    done = threading.Event()

    def send():
        due = time.monotonic()
        with socket.socket(type=socket.SOCK_DGRAM) as link:
            while not done.wait((due := due + 20 / person.info.rate) - time.monotonic()):
                link.sendto(person.read(20).T.astype("<f4").tobytes(), ("127.0.0.1", port))

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield port
    finally:
        done.set()
        thread.join()


def test_its_five_parts_drive_the_simulated_arm(lab, graph):
    person, rings = SyntheticFaceEmg(2), []
    states, scenes = graph.collect(topics.CONTROL_STATE), graph.collect(SCENE)
    graph.probe.create_subscription(Empty, "sim/bell", rings.append, 10)

    def gesture(label, answered):
        person.begin(label)
        graph.until(answered, f"an answer to {label}")
        person.begin(REST)
        graph.wait(1.5)

    def grasp():
        return np.mean([scenes[-1][finger].position for finger in ("left_finger", "right_finger")], axis=0)

    with amplifier(person) as port:
        words = ["source:=udp", f"acquisition.names:={','.join(person.info.names)}", "model:=lab.bci"]
        words += [f"acquisition.options.port:={port}", "state_machine.options.repeats:=false", "record:=bag"]
        words += [
            *patient("move_block"),
            "wake:=1",
            "bell_bridge.timeout_s:=2",
            f"namespace:={graph.namespace}",
        ]
        run = graph.spawn([*BCI, "run", "fetch_spoon", *words], **lab)
        graph.until(lambda: scenes and states and states[-1].ready, "the task to be ready")
        gesture("pout", lambda: states[-1].state == State.ON)
        gesture("bite", lambda: grasp()[0] > 0.005)
        gesture("lift_eyebrows", lambda: states[-1].selection == "down")
        gesture("bite", lambda: grasp()[2] < 0.145)
        gesture("lift_eyebrows", lambda: states[-1].selection == "ring")
        gesture("bite", lambda: rings)
        assert grasp() == pytest.approx((0.04, 0.5, 0.09), abs=0.003) and len(rings) == 1
        run.terminate()
        assert run.wait(30) == 0
    replayed = json.loads(bci("replay", "bag", "--speed", 10, "--json", **lab).stdout)
    assert replayed["same"] and [one["name"] for one in replayed["replayed"]] == ["right", "down", "ring"]


def test_the_simulated_operator_follows_its_strategy_through_its_scheme(lab):
    result = json.loads(subprocess.check_output([sys.executable, "-c", SIMULATE], **lab))
    assert (result["failure"], result["commands"], result["wrong_commands"]) == ("", 5, 0)


def test_its_parts_are_listed_and_their_options_checked(lab):
    assert all(
        name in bci("run", "--help", **lab).stdout for name in ("fetch_spoon", "udp", "cycle", "loudness")
    )
    assert "`topic`" in bci("parameters", "bell_bridge", **lab).stdout
    live = ("run", "move_block", "source:=udp", "model:=lab.bci")
    assert 'did you mean "port"' in refusal(*live, "acquisition.options.prot:=1", **lab)
    assert "must be a valid boolean" in refusal(
        *live, "scheme:=cycle", "state_machine.options.repeats:=2", **lab
    )


def test_a_broken_package_breaks_only_its_own_parts(lab, tmp_path):
    (tmp_path / "bad.py").write_text("import no_such_library\n")
    (info := tmp_path / "bad_lab-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: bad-lab\nVersion: 1\n")
    kinds = ("decoder", "source", "scheme", "bridge", "task")
    (info / "entry_points.txt").write_text("".join(f"[bci.{kind}s]\nbad = bad\n" for kind in kinds))
    both = lab | {"env": lab["env"] | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{lab['env']['PYTHONPATH']}"}}
    listed = json.loads(bci("plugins", "--json", **both).stdout)["plugins"]
    assert {(one["kind"], one["package"]) for one in listed if one["problem"]} == {
        (k, "bad-lab") for k in kinds
    }
    assert {one["kind"] for one in listed if one["package"] == "my-lab"} == {*kinds, "simulation"}
    for words in (["bad"], ["move_block", "source:=bad"], ["move_block", "scheme:=bad"]):
        assert "of bad-lab does not load (ModuleNotFoundError" in refusal("run", *words, **both)


def test_without_the_package_its_model_names_it(lab):
    assert "my-lab" in refusal("run", "arm_drink", f"model:={lab['cwd'] / 'lab.bci'}")
