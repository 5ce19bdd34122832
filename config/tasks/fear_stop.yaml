version: 1
summary: The AUBO i5 moves by itself, and stops when the person takes fright (Li 2020, chapter 5).
bridge: arm
hardware: aubo
simulation: fear_stop

arguments:
  decoder: face
  fear: sim

default_gestures:
  switch: raise_brow

parameters:
  state_machine:
    criteria: {switch: 0.95}

  arm_bridge:
    limits: {joint_range_deg: 175} # Older i5 units are said to stop there.
    routine: {sudden: true} # Figure 22. A real arm never gets the sudden stage.
    workspace:
      low_m: [-0.20, 0.38, 0.05]
      high_m: [0.25, 0.68, 0.25]
    keep_out: # Measure your own. Here the person sits across the table.
      table: {size_mm: [1600, 1600, 40], position_m: [0, 0.3, -0.02], margin_mm: 3, support: true}
      person: {shape: cylinder, size_mm: [500, 700], position_m: [0, 1.15, 0.35], margin_mm: 100}

  referee:
    time_limit_s: 180
