import fcntl
import os
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

from bci_core.network import claim_domain, keep_lsl_local

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Nothing that a test starts may meet a robot or an amplifier that the machine is really running.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(claim_domain(range(60, 100)))
os.environ["BCI_LSL_SESSION"] = f"test-{uuid.uuid4().hex}"
os.environ["OMP_WAIT_POLICY"] = "PASSIVE"  # or torch crawls beside the other worker
for name in ("LSLAPICFG", "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(name, None)
keep_lsl_local()


WHOLE_TASKS = (
    "test_demo.py",
    "test_run.py",
    "test_page.py",
    "test_lab_package.py",
    "test_rviz.py",
    "test_live.py",
    "test_two_hosts.py",
)


QUICK = Path(__file__).with_name("quick.txt")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help=f"only the files in {QUICK.name}")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and collection_path.match("test_*.py"):
        return str(collection_path.relative_to(QUICK.parent)) not in QUICK.read_text().split() or None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whole tasks run in real time, so never two at once. They take long, and go first."""
    items.sort(key=lambda item: (item.path.name not in WHOLE_TASKS, not item.get_closest_marker("alone")))
    for item in items:
        group = "tasks" if item.path.name in WHOLE_TASKS else f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_protocol(item):
    """A test that is marked `alone` runs while the other workers wait. Two of our files serve as locks."""
    if not hasattr(item.config, "workerinput"):
        return (yield)
    with Path(__file__).open() as running:
        with QUICK.open() as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            fcntl.flock(running, fcntl.LOCK_EX if item.get_closest_marker("alone") else fcntl.LOCK_SH)
        try:
            return (yield)
        finally:
            fcntl.flock(running, fcntl.LOCK_UN)  # also for any process that the test has forked


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which are not part of the repository."""
    folder = os.environ.get("BCI_DATA", "")
    if not (folder and Path(folder).is_dir()):
        missing = pytest.fail if os.environ.get("BCI_REQUIRE_DATA") else pytest.skip
        missing("BCI_DATA does not name the folder of real recordings")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def flicker_model(tmp_path_factory):
    """A `cca` model of the synthetic person who looks at flicker."""
    from bci_decoding.model import save_model
    from bci_decoding.training.trainer import train
    from robot_sim.signals.generator import calibrate
    from robot_sim.signals.ssvep import SyntheticSsvep

    path = tmp_path_factory.mktemp("model") / "cca.bci"
    save_model(train([calibrate(SyntheticSsvep(99), 3, 5.0, 4.0)], "cca"), path)
    return path


@pytest.fixture
def graph(tmp_path):
    from support.graph import Graph

    graph = Graph(tmp_path)
    yield graph
    graph.close()
