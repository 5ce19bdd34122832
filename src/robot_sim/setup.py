from setuptools import find_packages, setup

setup(
    name="robot_sim",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/robot_sim"]),
        ("share/robot_sim", ["package.xml"]),
    ],
)
