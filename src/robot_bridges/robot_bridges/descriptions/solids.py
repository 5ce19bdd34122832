"""The solids of a description's links, with their meshes found on this machine."""

import os
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from robot_bridges.descriptions import find_urdf, read_description, strip_to_skeleton


def read_solids(description: str, base: str = "") -> tuple[str, set[str]]:
    """The skeleton with each link's collision shapes, or else visual ones; and the links that lack a mesh."""
    robot, folder = read_description(description, base), find_urdf(description).absolute().parent
    given = {link: link.findall("collision") or link.findall("visual") for link in robot.findall("link")}
    strip_to_skeleton(robot)
    lacking = set()
    for link, solids in given.items():
        for solid in solids:
            if (mesh := solid.find("geometry/mesh")) is not None and not _locate(mesh, folder):
                lacking.add(link.get("name", ""))
            else:
                SubElement(link, "collision").extend([*solid.findall("origin"), *solid.findall("geometry")])
    return tostring(robot, encoding="unicode"), lacking


def _locate(mesh: Element, folder: Path) -> bool:
    """A package is looked for where ROS does, and around the description, which may be a mere checkout."""
    name = mesh.get("filename", "").removeprefix("file://")
    folders = [folder]
    if name.startswith("package://"):
        name = name.removeprefix("package://")
        folders = [Path(prefix, "share") for prefix in _listed("AMENT_PREFIX_PATH")]
        folders += [*map(Path, _listed("ROS_PACKAGE_PATH")), folder, *folder.parents]
    if found := next((one / name for one in folders if os.access(one / name, os.R_OK)), None):
        mesh.set("filename", str(found))
    return bool(found and found.is_file())


def _listed(variable: str) -> list[str]:
    return [entry for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
