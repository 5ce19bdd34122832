"""Makes a link the root of a URDF, so that the bridge, the simulator and the page share its frame."""

from xml.etree.ElementTree import Element, SubElement

import numpy as np

from bci_core.errors import BciError


def start_at_base(robot: Element, base: str) -> None:
    """Leaves `base` and what it carries. A mere frame beside the arm, as UR's `base` is, takes it along."""
    joints = robot.findall("joint")
    above = {_end(joint, "child"): joint for joint in joints}
    top = base
    while all(joint.get("type") == "fixed" for joint in _below(joints, base)):
        if (joint := above.pop(top, None)) is None or joint.get("type") != "fixed":
            break
        top = _end(joint, "parent")
        _reverse(joint)
    kept = _below(joints, base)
    links = {base, *(_end(joint, "child") for joint in kept)}
    dropped = [link for link in robot.findall("link") if link.get("name") not in links]
    for element in (*dropped, *(joint for joint in joints if joint not in kept)):
        robot.remove(element)


def _end(joint: Element, which: str) -> str:
    end = joint.find(which)
    return "" if end is None else end.get("link", "")


def _below(joints: list[Element], root: str) -> list[Element]:
    found, links = [], [root]
    for link in links:
        for joint in joints:
            if _end(joint, "parent") == link and _end(joint, "child") not in links:
                found.append(joint)
                links.append(_end(joint, "child"))
    return found


def _reverse(joint: Element) -> None:
    from robot_bridges.pip_pinocchio import pin

    for end in [*joint.findall("parent"), *joint.findall("child")]:
        end.tag = "child" if end.tag == "parent" else "parent"
    given = joint.find("origin")
    origin = SubElement(joint, "origin") if given is None else given
    try:
        xyz, rpy = (np.array(origin.get(key, "0 0 0").split(), float).reshape(3) for key in ("xyz", "rpy"))
    except ValueError:
        raise BciError(f"the origin of the joint {joint.get('name')} is not three numbers") from None
    back = pin.rpy.rpyToMatrix(rpy).T
    for key, values in (("xyz", -back @ xyz), ("rpy", pin.rpy.matrixToRpy(back))):
        origin.set(key, " ".join(map(str, values.tolist())))
