from setuptools import find_packages, setup

setup(
    name="bci_intent_fsm",
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/bci_intent_fsm"]),
        ("share/bci_intent_fsm", ["package.xml"]),
    ],
)
