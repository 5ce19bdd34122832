"""The robots' URDF files."""

import math
import re
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree

from bci_core.errors import BciError
from robot_bridges.descriptions.base_frame import start_at_base

_FOLDER = Path(__file__).parent
# Radians a second, for a joint whose description gives no speed.
_ASSUMED_SPEED = "1.0"
_ARGUMENT = re.compile(r"\s+(\w+):=(\S*)")


def is_topic(description: str) -> bool:
    """Whether it names the topic of a robot_state_publisher."""
    return description.rpartition("/")[2] == "robot_description" and not Path(description).is_file()


def find_urdf(description: str) -> Path:
    """One of ours by name, or the user's own by path, which a xacro file's arguments may follow."""
    ours = {path.stem: path for path in _FOLDER.glob("*.urdf")}
    path = ours.get(description, Path(_ARGUMENT.sub("", description)).expanduser())
    if not path.is_file():
        names = ", ".join(sorted(ours))
        raise BciError(
            f'the description "{description}" is neither a URDF or xacro file, '
            f"nor the topic robot_description, nor one of {names}"
        )
    return path


def root_link(description: str) -> str:
    robot = read_whole(description)
    children = {child.get("link") for child in robot.findall("joint/child")}
    return next(name for link in robot.findall("link") if (name := link.get("name", "")) not in children)


def endless_joints(description: str) -> list[str]:
    return [joint.get("name", "") for joint in read_whole(description).findall("joint[@type='continuous']")]


def read_whole(description: str) -> ElementTree.Element:
    """The URDF as it was given, or as xacro expands it."""
    path, arguments = find_urdf(description), tuple(_ARGUMENT.findall(description))
    try:
        robot = ElementTree.fromstring(text := path.read_bytes())
        if arguments or path.suffix == ".xacro" or any("xacro}" in part.tag for part in robot.iter()):
            robot = ElementTree.fromstring(_expand(path, arguments, text))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise BciError(f"{path} is not a valid URDF file: {error}") from None
    if robot.find("link") is None:
        raise BciError(
            f"{path} is not a valid URDF file: it has no link; if it only defines a macro, call it"
        )
    return robot


@lru_cache(maxsize=4)
def _expand(path: Path, arguments: tuple[tuple[str, str], ...], text: bytes) -> str:
    """`text` is only for the cache, which must notice an edit."""
    import xacro

    try:
        return str(xacro.process_file(str(path), mappings=dict(arguments)).toxml())
    except Exception as error:  # its expressions are Python, and can raise anything
        raise BciError(f"xacro cannot expand {path}: {' '.join(str(error).split())}") from None


def read_description(description: str, base: str = "") -> ElementTree.Element:
    """The URDF from the link `base` on: by default `base_link` where there is one, and else its root."""
    robot = read_whole(description)
    links = [link.get("name", "") for link in robot.findall("link")]
    if base and base not in links:
        raise BciError(f'{description} has no link "{base}"; set arm.base to one of {", ".join(links)}')
    if base or "base_link" in links:
        start_at_base(robot, base or "base_link")
    return robot


def read_skeleton(description: str, base: str = "") -> str:
    """The URDF's links and joints alone, so that no mesh has to be found.

    An endless joint gets a range of one turn each way, since a cable runs to the tool.
    """
    return ElementTree.tostring(strip_to_skeleton(read_description(description, base)), encoding="unicode")


def strip_to_skeleton(robot: ElementTree.Element) -> ElementTree.Element:
    robot[:] = [element for element in robot if element.tag in ("link", "joint")]
    for link in robot.findall("link"):
        link[:] = []
    for joint in robot.findall("joint"):
        if joint.get("type") == "continuous":
            joint.set("type", "revolute")
            given = joint.find("limit")
            limit = ElementTree.SubElement(joint, "limit") if given is None else given
            limit.attrib = {"velocity": _ASSUMED_SPEED, "effort": "1", **limit.attrib}
            limit.attrib |= {"lower": str(-math.tau), "upper": str(math.tau)}
    return robot
