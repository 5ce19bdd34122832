from launch import LaunchDescription

from bci_bringup.nodes.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("sort_blocks")
