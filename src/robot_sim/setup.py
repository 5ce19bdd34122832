from setuptools import find_packages, setup

setup(
    name="robot_sim",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/robot_sim"]),
        ("share/robot_sim", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "arm_simulator = robot_sim.nodes.arm_simulator:main",
            "base_simulator = robot_sim.nodes.base_simulator:main",
            "hand_simulator = robot_sim.nodes.hand_simulator:main",
            "simulated_operator = robot_sim.nodes.simulated_operator:main",
            "referee = robot_sim.nodes.referee:main",
            "youbot_simulator = robot_sim.nodes.youbot_simulator:main",
        ]
    },
)
