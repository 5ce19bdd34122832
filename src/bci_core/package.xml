<?xml version="1.0"?>
<package format="3">
  <name>bci_core</name>
  <version>0.1.0</version>
  <description>What every package shares: messages, settings, plugins, recordings, validity rules and the base node.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>bci_interfaces</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-onnxruntime-pip</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosidl_parser</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <!-- From pip, for want of a usable rosdep key: pylsl -->
  <!-- Optional, from pip: torch -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
