version: 1
summary: Put an apple on a plate.
bridge: arm
hardware: aubo

arguments:
  decoder: face

default_gestures:
  switch: raise_brow
  open: furrow_brow
  close: smile
  down: pout_mouth
  up: open_mouth
  right: right_smirk
  left: left_smirk

scene:
  tool_m: [0.0, 0.5, 0.12]
  objects:
    apple: {shape: sphere, size_mm: 60, position_m: [0.06, 0.5], graspable: true, color: [0.8, 0.1, 0.1]}
    plate: {shape: cylinder, size_mm: [120, 10], position_m: [-0.09, 0.5], color: [0.9, 0.9, 1.0]}
    book: {shape: box, size_mm: [150, 60, 20], position_m: [0.0, 0.65]}

goal: {move: apple, to: plate}

parameters:
  arm_bridge:
    steps:
      right: {x_mm: 30}
      left: {x_mm: -30}
      up: {z_mm: 30}
      down: {z_mm: -30, fine_z_mm: -10, fine_below_mm: 45}
      open: {opening: 1}
      close: {opening: 0}
    workspace:
      low_m: [-0.20, 0.38, 0.03]
      high_m: [0.25, 0.68, 0.25]
