version: 1
summary: A laboratory's own settings for move_block
bridge: arm
hardware: aubo
arguments: {source: lsl, model: me.bci, console: false}
default_gestures: {left: wink}
gestures: {switch: eyebrows, open: smile, backward: none}
parameters:
  state_machine:
    criteria: {switch: 0.9}
    timeout_s: 0.4
  arm_bridge:
    limits: {speed: 0.05}
    steps:
      right: {x_mm: 10}
    workspace: {low_m: [-0.1, 0.4, 0.03], high_m: [0.2, 0.6, 0.2]}
  reading:
    rename: T0=rest
