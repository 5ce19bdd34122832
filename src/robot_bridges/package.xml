<?xml version="1.0"?>
<package format="3">
  <name>robot_bridges</name>
  <version>0.1.0</version>
  <description>From commands to motion: kinematics, limits, device drivers and robot descriptions.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>bci_core</exec_depend>
  <exec_depend>brics_actuator</exec_depend>
  <exec_depend>control_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-pymodbus</exec_depend>
  <exec_depend>python3-serial</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>trajectory_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <exec_depend>xacro</exec_depend>
  <!-- From pip, for want of a usable rosdep key: coal, pin, ruckig -->

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
