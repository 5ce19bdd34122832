version: 1
summary: Held gestures drive any robot that takes TwistStamped, Twist or Joy.
bridge: teleop
hardware: real
simulation: teleop

arguments:
  decoder: face

default_gestures:
  switch: raise_brow
  forward: open_mouth
  left: left_smirk
  right: right_smirk
  backward: pout_mouth

parameters:
  state_machine:
    order: [forward, left, right, backward] # with few gestures
    criteria: {switch: 0.95, forward: 0.7, backward: 0.7, left: 0.7, right: 0.7}

  teleop_bridge:
    output: {type: twist_stamped, topic: cmd_vel, frame: base_link}
    ramp_s: 0.3
    drives: # The axes are for `type: joy`: a gamepad's left stick.
      forward: {linear_x: 0.15, axes: [0, 0.3]}
      backward: {linear_x: -0.08, axes: [0, -0.16]}
      left: {angular_z: 0.35, axes: [0.35, 0], arcs_after: [forward]}
      right: {angular_z: -0.35, axes: [-0.35, 0], arcs_after: [forward]}
