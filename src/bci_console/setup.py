from setuptools import find_packages, setup

setup(
    name="bci_console",
    version="0.1.0",
    packages=find_packages(),
    package_data={"bci_console": ["page/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/bci_console"]),
        ("share/bci_console", ["package.xml"]),
    ],
)
