from setuptools import find_packages, setup

setup(
    name="robot_bridges",
    version="0.1.0",
    packages=find_packages(),
    package_data={"robot_bridges": ["descriptions/*.urdf"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/robot_bridges"]),
        ("share/robot_bridges", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "arm_bridge = robot_bridges.nodes.arm_bridge:main",
            "hand_bridge = robot_bridges.nodes.hand_bridge:main",
            "teleop_bridge = robot_bridges.nodes.teleop_bridge:main",
            "teleop_guard = robot_bridges.nodes.teleop_guard:main",
            "youbot_bridge = robot_bridges.nodes.youbot_bridge:main",
        ]
    },
)
