cmake_minimum_required(VERSION 3.20)
project(bci_interfaces)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Choices.msg
  msg/Command.msg
  msg/ControlState.msg
  msg/DetectedObject.msg
  msg/DetectedObjects.msg
  msg/Dialogue.msg
  msg/Event.msg
  msg/Flicker.msg
  msg/Intent.msg
  msg/Interlock.msg
  msg/Offer.msg
  msg/Signal.msg
  msg/SignalInfo.msg
  msg/Stimulus.msg
  msg/Strength.msg
  msg/Workpiece.msg
  msg/Workpieces.msg
  DEPENDENCIES builtin_interfaces std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
