version: 1
summary: Facial expressions move a block with the AUBO i5 (Lu et al. 2022, task one).
bridge: arm
hardware: aubo
simulation: move_block

arguments:
  decoder: face

# The paper's Table 16, most vital command first. A model that has other labels gets its proposed
# switch gesture, and then its most reliable gestures in this order.
default_gestures:
  switch: raise_brow
  open: furrow_brow
  down: smile
  right: right_smirk
  forward: duck_mouth
  up: open_mouth
  left: left_smirk
  backward: pout_mouth

parameters:
  state_machine:
    order: [up, right, left, forward, backward, down, open] # with few gestures
    criteria: # Table 16
      switch: 0.95
      open: 0.95
      down: 0.95
      forward: 0.80
      backward: 0.55
      right: 0.45
      left: 0.45
      up: 0.45

  arm_bridge:
    limits: {joint_range_deg: 175} # Older i5 units are said to stop there.
    steps: # Table 1. They are uneven on purpose: go far, then creep back.
      right: {x_mm: 30}
      left: {x_mm: -2}
      forward: {y_mm: 20}
      backward: {y_mm: -3}
      up: {z_mm: 30}
      down: {z_mm: -10, fine_z_mm: -3, fine_below_mm: 21}
      open: {opening: 1}
    workspace: # At the floor, a 40 mm block stands on a table that is level with the robot's base.
      low_m: [-0.20, 0.38, 0.02]
      high_m: [0.25, 0.68, 0.25]
    keep_out: # Measure your own. Here the person sits across the table.
      table: {size_mm: [1600, 1600, 40], position_m: [0, 0.3, -0.02], margin_mm: 3, support: true}
      person: {shape: cylinder, size_mm: [500, 700], position_m: [0, 1.15, 0.35], margin_mm: 100}
    load: {size_mm: 40}
