version: 1
summary: Six movements of the arms, read from EEG and EMG, work the hand on an AUBO i5 (Tang et al. 2019).
bridge: arm_and_hand
hardware: aubo
simulation: arm_movements

arguments:
  decoder: erd-cmc
  synthetic: arms

# Most vital command first. The paper drives no robot and has no switch, so both are our own.
default_gestures:
  switch: both_fists
  open: right_hand
  close: right_fist
  up: right_elbow
  down: left_elbow
  right: left_fist
  left: left_hand

parameters:
  acquisition:
    extra_streams: [EMG] # The paper has an amplifier for each. With one for both, give [].

  state_machine:
    repeat_after_s: 60 # One movement is one step.
    halvings: 0
    order: [close, up, right, left, down, open] # with few gestures

  arm_bridge:
    limits: {joint_range_deg: 175} # Older i5 units are said to stop there.
    steps:
      up: {z_mm: 80}
      down: {z_mm: -80}
    workspace: # At the floor, the hand is level with the bottle on its stand.
      low_m: [-0.20, 0.38, 0.12]
      high_m: [0.25, 0.68, 0.28]
    keep_out: # Measure your own. Here the person sits across the table.
      table: {size_mm: [1600, 1600, 40], position_m: [0, 0.3, -0.02], margin_mm: 3, support: true}
      person: {shape: cylinder, size_mm: [500, 700], position_m: [0, 1.15, 0.35], margin_mm: 100}
    load: {shape: sphere, size_mm: 200} # The hand and the bottle, however the wrist is turned.

  hand_bridge:
    steps:
      open: {open_mm: 95}
      close: {open_mm: -95}
      right: {right_deg: 50}
      left: {right_deg: -50}
    wrist_range_deg: 75 # One turn either way, and never two.
    open_within_deg: 15

  simulated_operator:
    patience_s: 5 # The decoder needs 2 or 3 s of a movement.

  referee:
    time_limit_s: 180
