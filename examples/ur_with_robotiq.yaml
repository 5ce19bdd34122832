# A UR with a Robotiq 2F-85, for any arm task. With the drivers running:
#   ./bci run sort_blocks config:=examples/ur_with_robotiq.yaml robot:=real source:=lsl model:=me.bci
# In the simulator, with your description as a file:
#   ./bci demo sort_blocks config:=examples/ur_with_robotiq.yaml arm_bridge.arm.description:=ur5e.urdf
# A real arm also needs your own workspace, keep-out shapes and camera: see docs/robots.md.
version: 1
parameters:
  arm_bridge:
    arm:
      description: robot_description
      flange: tool0
      tool_mm: 150
      trajectory_topic: scaled_joint_trajectory_controller/joint_trajectory
    gripper:
      interface: gripper_command
      topic: robotiq_gripper_controller/gripper_cmd
      joints: robotiq_85_left_knuckle_joint
      open: 0.0
      closed: 0.79
    limits: {joint_range_deg: 360}
    pick_and_place: {stroke_mm: 85}
