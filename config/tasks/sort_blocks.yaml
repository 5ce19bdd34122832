version: 1
summary: Choose a block and its place, and the AUBO i5 puts it there.
bridge: arm
hardware: aubo
simulation: sort_blocks

arguments:
  decoder: face

parameters:
  state_machine:
    order: [down, up, left, right, forward, backward, close, open] # without the skill

  arm_bridge:
    pick_and_place: {enabled: true}
    limits: {joint_range_deg: 175} # Older i5 units are said to stop there.
    steps: # For taking over, as the person sees them, who sits towards -y.
      up: {z_mm: 60}
      down: {z_mm: -60}
      left: {x_mm: -60}
      right: {x_mm: 60}
      forward: {y_mm: 60}
      backward: {y_mm: -60}
      close: {opening: 0}
      open: {opening: 1}
    workspace: # At the floor, a 40 mm block stands on a table that is level with the robot's base.
      low_m: [-0.30, -0.70, 0.02]
      high_m: [0.30, -0.34, 0.25]
    keep_out: # Measure your own. Here the person sits across the table.
      table: {size_mm: [1600, 1600, 40], position_m: [0, 0, -0.02], margin_mm: 3, support: true}
      person: {shape: cylinder, size_mm: [500, 700], position_m: [0, -1.2, 0.35], margin_mm: 100}
    load: {size_mm: 40} # When taken by steps. The skill goes by what the camera saw.

  object_finder:
    kinds:
      block: {size_mm: [40, 40, 40]}

  referee:
    time_limit_s: 600
