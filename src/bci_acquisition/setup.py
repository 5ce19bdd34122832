from setuptools import find_packages, setup

setup(
    name="bci_acquisition",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/bci_acquisition"]),
        ("share/bci_acquisition", ["package.xml"]),
    ],
)
