<?xml version="1.0"?>
<package format="3">
  <name>bci_console</name>
  <version>0.1.0</version>
  <description>What the person hears and sees of the system.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>bci_core</exec_depend>
  <exec_depend>espeak-ng</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
