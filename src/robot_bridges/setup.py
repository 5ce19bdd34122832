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
)
