"""A URDF's joints and plain shapes, for the page to pose and draw."""

from typing import Any
from xml.etree import ElementTree

from robot_bridges.descriptions import read_description

_GREY = [0.7, 0.7, 0.75, 1.0]


def skeleton_of(description: str, base: str = "") -> dict[str, Any]:
    """Meshes are left out: the page draws a rod for a link that has no shape."""
    robot = read_description(description, base)
    paints = {
        material.get("name"): _numbers(material, "color", "rgba") for material in robot.findall("material")
    }
    joints = [
        {
            "name": joint.get("name"),
            "type": joint.get("type"),
            "parent": _attribute(joint, "parent", "link"),
            "child": _attribute(joint, "child", "link"),
            "axis": _numbers(joint, "axis", "xyz") or [1.0, 0.0, 0.0],
            **_origin(joint),
        }
        for joint in robot.findall("joint")
    ]
    shapes = [
        {
            "link": link.get("name"),
            "rgba": _numbers(visual, "material/color", "rgba")
            or paints.get(_attribute(visual, "material", "name"))
            or _GREY,
            **_origin(visual),
            **shape,
        }
        for link in robot.findall("link")
        for visual in link.findall("visual")
        if (shape := _shape(visual))
    ]
    return {"joints": joints, "shapes": shapes}


def _shape(visual: ElementTree.Element) -> dict[str, Any]:
    if size := _numbers(visual, "geometry/box", "size"):
        return {"round": False, "size": size}
    radius = _numbers(visual, "geometry/cylinder", "radius") or _numbers(visual, "geometry/sphere", "radius")
    if not radius:
        return {}
    length = _numbers(visual, "geometry/cylinder", "length") or [2 * radius[0]]
    return {"round": True, "size": [2 * radius[0], 2 * radius[0], length[0]]}


def _origin(element: ElementTree.Element) -> dict[str, list[float]]:
    return {key: _numbers(element, "origin", key) or [0.0, 0.0, 0.0] for key in ("xyz", "rpy")}


def _attribute(element: ElementTree.Element, path: str, name: str) -> str:
    found = element.find(path)
    return "" if found is None else found.get(name, "")


def _numbers(element: ElementTree.Element, path: str, name: str) -> list[float]:
    return [float(word) for word in _attribute(element, path, name).split()]
