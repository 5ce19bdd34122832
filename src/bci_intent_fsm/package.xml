<?xml version="1.0"?>
<package format="3">
  <name>bci_intent_fsm</name>
  <version>0.1.0</version>
  <description>From intents to commands: validity, ON and OFF, and the latching stop.</description>
  <maintainer email="maintainers@example.org">BCI Robot Suite maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>bci_core</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
