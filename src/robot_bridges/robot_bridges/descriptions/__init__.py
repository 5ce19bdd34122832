"""The robots' URDF files."""

import math
from pathlib import Path
from xml.etree import ElementTree

from bci_core.errors import BciError
from robot_bridges.descriptions.base_frame import start_at_base

_FOLDER = Path(__file__).parent
# Radians a second, for a joint whose description gives no speed.
_ASSUMED_SPEED = "1.0"


def find_urdf(description: str) -> Path:
    """One of ours by name, or the user's own by path."""
    ours = {path.stem: path for path in _FOLDER.glob("*.urdf")}
    path = ours.get(description, Path(description).expanduser())
    if not path.is_file():
        names = ", ".join(sorted(ours))
        raise BciError(f'the description "{description}" is neither a URDF file nor one of {names}')
    return path


def root_link(description: str) -> str:
    robot = _parse(description)
    children = {child.get("link") for child in robot.findall("joint/child")}
    return next(name for link in robot.findall("link") if (name := link.get("name", "")) not in children)


def endless_joints(description: str) -> list[str]:
    return [joint.get("name", "") for joint in _parse(description).findall("joint[@type='continuous']")]


def _parse(description: str) -> ElementTree.Element:
    path = find_urdf(description)
    try:
        robot = ElementTree.parse(path).getroot()
    except ElementTree.ParseError as error:
        raise BciError(f"{path} is not a valid URDF file: {error}") from None
    if any("xacro}" in element.tag for element in robot.iter()):
        raise BciError(f"{path} is a xacro file; expand it first: xacro {path.name} > robot.urdf")
    return robot


def read_description(description: str, base: str = "") -> ElementTree.Element:
    """The URDF from the link `base` on: by default `base_link` where there is one, and else its root."""
    robot = _parse(description)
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
    robot = read_description(description, base)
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
    return ElementTree.tostring(robot, encoding="unicode")
