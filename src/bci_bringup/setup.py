from pathlib import Path

from setuptools import find_packages, setup


def files(folder: str, pattern: str) -> list[str]:
    return sorted(str(path) for path in Path(folder).glob(pattern))


# launch/ and bci_bringup/config/ are links to the folders at the repository's root.
setup(
    name="bci_bringup",
    version="0.1.0",
    packages=find_packages(),
    package_data={"bci_bringup": ["config/*/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/bci_bringup"]),
        ("share/bci_bringup", ["package.xml"]),
        ("share/bci_bringup/launch", files("launch", "*.launch.py")),
        ("share/bci_bringup/config/tasks", files("bci_bringup/config/tasks", "*.yaml")),
        ("share/bci_bringup/config/rqt", files("bci_bringup/config/rqt", "*.perspective")),
    ],
)
