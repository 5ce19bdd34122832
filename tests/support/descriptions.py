"""URDF files of plain arms, with what real ones have besides."""

import numpy as np

from support.arm import PAPER, Rig

# Each joint's axis, and its height over the one before.
SIX = {
    "pan": ("0 0 1", 0.15),
    "lift": ("0 1 0", 0.15),
    "elbow": ("0 1 0", 0.4),
    "twist": ("0 0 1", 0.25),
    "bend": ("0 1 0", 0.15),
    "spin": ("0 0 1", 0.06),
}
POSTURE = np.array([0, 0.5, 1.5, 0, 1.14, 0])
WORKSPACE = {"low_m": [-0.7, -0.7, 0.1], "high_m": [0.7, 0.7, 0.6]}


def fixed(parent, child, xyz="0 0 0", rpy="0 0 0"):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="to_{child}" type="fixed">{ends}<origin xyz="{xyz}" rpy="{rpy}"/></joint>'


def write_urdf(folder, joints=SIX, inside=None, beside="", kind="revolute"):
    """`inside` has further elements for some joints, and `beside` for the robot."""
    parts, parent = ['<link name="base_link"/>', beside], "base_link"
    for name, (axis, height) in joints.items():
        parts.append(
            f'<link name="{name}_link"/><joint name="{name}" type="{kind}"><parent link="{parent}"/>'
            f'<child link="{name}_link"/><origin xyz="0 0 {height}"/><axis xyz="{axis}"/>'
            f'<limit lower="-3" upper="3" effort="9" velocity="2"/>{(inside or {}).get(name, "")}</joint>'
        )
        parent = f"{name}_link"
    parts += ['<link name="flange"/>', fixed(parent, "flange", "0 0 0.04")]
    path = folder / "arm.urdf"
    path.write_text(f'<robot name="plain">{"".join(parts)}</robot>')
    return {"description": str(path), "flange": "flange", "tool_mm": 0}


def rig_of(arm, joints=POSTURE, **changes):
    return Rig(task=PAPER | {"workspace": WORKSPACE}, joints=joints, arm=arm, **changes)
