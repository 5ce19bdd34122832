<?xml version="1.0"?>
<package format="3">
  <name>bci_acquisition</name>
  <version>0.1.0</version>
  <description>Signal sources, signal quality, and reading and writing recordings.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>bci_core</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-rosbags-pip</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <!-- From pip, for want of a usable rosdep key: mcap, mne, pylsl, pyxdf, zstandard -->
  <!-- Optional, from pip: brainflow -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
