<?xml version="1.0"?>
<package format="3">
  <name>bci_bringup</name>
  <version>0.1.0</version>
  <description>Tasks, their launch files and the bci command.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>bci_acquisition</exec_depend>
  <exec_depend>bci_console</exec_depend>
  <exec_depend>bci_core</exec_depend>
  <exec_depend>bci_decoding</exec_depend>
  <exec_depend>bci_intent_fsm</exec_depend>
  <exec_depend>bci_vision</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-joblib</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-typer</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>robot_bridges</exec_depend>
  <exec_depend>robot_sim</exec_depend>
  <exec_depend>robot_state_publisher</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
