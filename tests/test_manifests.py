"""Each package.xml names what its package needs, no more and no less."""

import ast
import re
import sys
import tomllib
from xml.etree import ElementTree

import pytest

from bci_bringup.checkout import checkout

# By module: the rosdep key, if ros/rosdistro has one that brings the module to Ubuntu 24.04, and pip's name.
LIBRARIES = {
    "PIL": ("python3-pil", "pillow"),
    "aiohttp": ("python3-aiohttp", "aiohttp"),
    "brainflow": (None, "brainflow"),
    "coal": (None, "coal"),
    "cv2": ("python3-opencv", "opencv-python-headless"),
    "huggingface_hub": (None, "huggingface-hub"),
    "joblib": ("python3-joblib", "joblib"),
    "matplotlib": ("python3-matplotlib", "matplotlib"),
    "mcap": (None, "mcap"),
    "mne": (None, "mne"),
    "mujoco": ("python3-mujoco-pip", "mujoco-core"),
    "numba": ("python3-numba", "numba"),
    "numpy": ("python3-numpy", "numpy"),
    "onnxruntime": ("python3-onnxruntime-pip", "onnxruntime"),
    "pinocchio": (None, "pin"),
    "pydantic": ("python3-pydantic", "pydantic"),
    "pylsl": (None, "pylsl"),
    "pymodbus": ("python3-pymodbus", "pymodbus"),
    "pyriemann": (None, "pyriemann"),
    "pywt": (None, "pywavelets"),
    "pyxdf": (None, "pyxdf"),
    "rosbags": ("python3-rosbags-pip", "rosbags"),
    "ruckig": (None, "ruckig"),
    "safetensors": (None, "safetensors"),
    "scipy": ("python3-scipy", "scipy"),
    "serial": ("python3-serial", "pyserial"),
    "skimage": ("python3-skimage", "scikit-image"),
    "sklearn": ("python3-sklearn", "scikit-learn"),
    "threadpoolctl": (None, "threadpoolctl"),
    "torch": (None, "torch"),
    "typer": ("python3-typer", "typer"),
    "xacro": ("xacro", "xacro"),
    "yaml": ("python3-yaml", "pyyaml"),
    "zstandard": (None, "zstandard"),
}
OPTIONAL = {"brainflow", "huggingface_hub", "safetensors", "torch"}
STARTED = {"bci_bringup": {"robot_state_publisher", "rviz2"}}
PYTHON_PACKAGES = sorted(path.parent for path in checkout().glob("src/*/setup.py"))
MESSAGE_PACKAGES = sorted(path.parent for path in checkout().glob("src/**/msg"))


def named(package, tag):
    return {element.text for element in ElementTree.parse(package / "package.xml").iterfind(tag)}


def remarked(package, start):
    remark = re.search(f"<!-- {start}.*: (.*) -->", (package / "package.xml").read_text())
    return set(remark[1].split(", ")) if remark else set()


def imported(package):
    modules = set()
    for node in (
        node for path in package.glob("*/**/*.py") for node in ast.walk(ast.parse(path.read_text()))
    ):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add(node.module)
    return {module.split(".")[0] for module in modules} - sys.stdlib_module_names - named(package, "name")


@pytest.mark.parametrize("package", PYTHON_PACKAGES, ids=lambda path: path.name)
def test_a_python_package_names_what_it_imports(package):
    modules = imported(package)
    ros = {module for module in modules if module not in LIBRARIES}
    assert all(
        re.fullmatch(
            r"bci_\w+|robot_\w+|brics_\w+|\w+_(msgs|srvs|interfaces)|rclpy|rosidl_parser|launch\w*", m
        )
        for m in ros
    )
    libraries = [LIBRARIES[module] for module in modules - ros - OPTIONAL]
    keys = {key for key, _ in libraries if key}
    assert named(package, "exec_depend") == ros | keys | STARTED.get(package.name, set())
    assert remarked(package, "From pip") == {name for key, name in libraries if not key}
    assert remarked(package, "Optional") == modules & OPTIONAL


@pytest.mark.parametrize("package", MESSAGE_PACKAGES, ids=lambda path: path.name)
def test_a_message_package_names_the_types_that_it_uses(package):
    actions = list(package.glob("action/*.action"))
    fields = "\n".join(path.read_text() for path in (*package.glob("msg/*.msg"), *actions))
    used = set(re.findall(r"^(\w+)/", fields, re.MULTILINE)) - {package.name}
    used |= {"action_msgs"} if actions else set()
    found = set(re.findall(r"find_package\((\w+)", (package / "CMakeLists.txt").read_text()))
    assert used == named(package, "depend") == found - named(package, "buildtool_depend")


def test_pip_installs_every_library_that_is_imported():
    project = tomllib.loads((checkout() / "pyproject.toml").read_text())
    declared = {re.match(r"[\w-]+", need)[0] for need in project["dependency-groups"]["libraries"]}
    modules = set().union(*map(imported, PYTHON_PACKAGES)) & set(LIBRARIES)
    assert {LIBRARIES[module][1] for module in modules - OPTIONAL} <= declared
    extras = project["project"]["optional-dependencies"]
    on_demand = {re.match(r"[\w-]+", need)[0] for need in extras["brainflow"] + extras["torch"]}
    assert {LIBRARIES[module][1] for module in OPTIONAL} <= on_demand
