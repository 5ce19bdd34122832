<?xml version="1.0"?>
<package format="3">
  <name>bci_vision</name>
  <version>0.1.0</version>
  <description>Cameras, weld beads, parts, grasps, and calibration of pixels to the table.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>bci_core</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-opencv</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-skimage</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <!-- Optional, from pip: huggingface_hub, safetensors, torch -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
