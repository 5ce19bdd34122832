version: 1
summary: Facial EMG brings a cup to the mouth with the Elfin 5 (Zhu et al. 2021).
bridge: arm
hardware: elfin
simulation: arm_drink

arguments:
  decoder: emg
  synthetic: face_emg

# The paper's Table 1, and a switch, which the paper does not have.
default_gestures:
  switch: pout
  positive: lift_eyebrows
  negative: bite
  z: tilt_mouth_right
  y: left_blink
  x: right_blink
  gripper: tilt_mouth_left

parameters:
  state_machine:
    stages: # Table 2: select, then hold a direction.
      x: {positive: left, negative: right}
      y: {positive: back, negative: forward}
      z: {positive: up, negative: down}
      gripper: {positive: close, negative: open}
    selection_s: 5
    criteria: {switch: 0.95, gripper: 0.95, x: 0.8, y: 0.8, z: 0.8, positive: 0.7, negative: 0.7}

  speech:
    enabled: true
    phrases: {x: left or right, y: forward or back, z: up or down}

  arm_bridge:
    arm:
      description: elfin5
      flange: elfin_end_link
      trajectory_topic: elfin_arm_controller/joint_trajectory
    limits: {speed: 0.03}
    steps:
      left: {x_mm: 1, while_held: true}
      right: {x_mm: -1, while_held: true}
      back: {y_mm: 1, while_held: true}
      forward: {y_mm: -1, while_held: true}
      up: {z_mm: 1, while_held: true}
      down: {z_mm: -1, while_held: true}
      close: {opening: 0}
      open: {opening: 1}
    workspace: # The person sits towards +y, past the table's edge at y = 0.22.
      low_m: [0.32, -0.25, 0.08]
      high_m: [0.62, 0.36, 0.32]
    gripper_zone: # Over the table and below 10 cm, so that the cup cannot be dropped on the way.
      low_m: [0.30, -0.30, 0.0]
      high_m: [0.70, 0.22, 0.10]
    keep_out: # Measure your own. The cup's rim comes to within 1 cm of the face.
      table: {size_mm: [1100, 720, 40], position_m: [0.35, -0.14, -0.02], margin_mm: 3, support: true}
      head: {shape: sphere, size_mm: 200, position_m: [0.5, 0.45, 0.32], margin_mm: 10}
      chest: {size_mm: [450, 240, 400], position_m: [0.5, 0.5, 0.0]}
    load: {size_mm: [60, 60, 130], offset_mm: [0, 0, 15]} # The cup, grasped at the workspace's floor.
