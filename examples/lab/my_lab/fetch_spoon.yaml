version: 1
summary: Three gestures lower the gripper to a spoon, or ring a bell.
bridge: arm_and_bell
simulation: fetch_spoon

arguments:
  decoder: loudness
  scheme: cycle
  synthetic: face_emg

default_gestures:
  switch: pout
  choose: bite
  next: lift_eyebrows

scene:
  tool_m: [0.0, 0.5, 0.15]
  objects:
    spoon: {shape: cylinder, size_mm: [20, 100], position_m: [0.04, 0.5], graspable: true}
    bowl: {shape: cylinder, size_mm: [120, 30], position_m: [-0.12, 0.55], color: [0.3, 0.5, 0.8]}

parameters:
  state_machine:
    commands: [right, down, ring, up, left]

  arm_bridge:
    steps:
      right: {x_mm: 40}
      left: {x_mm: -40}
      up: {z_mm: 60}
      down: {z_mm: -60}
    workspace:
      low_m: [-0.20, 0.38, 0.06]
      high_m: [0.25, 0.68, 0.25]
