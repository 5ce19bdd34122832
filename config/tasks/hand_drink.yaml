version: 1
summary: Facial expressions take a sip from a cup with the prosthetic hand (Li et al. 2018).
bridge: hand
hardware: hand
simulation: hand_drink

arguments:
  decoder: face

# The paper's Figure 2, most vital command first: each smirk turns the wrist to the other side. The paper
# cues every gesture and has no switch. A model that has other labels gets its proposed switch gesture, and
# then its most reliable gestures in this order.
default_gestures:
  switch: smile
  open: raise_brow
  right: left_smirk
  left: right_smirk
  close: furrow_brow

parameters:
  state_machine:
    criteria: {switch: 0.95, open: 0.95, close: 0.95, right: 0.95, left: 0.95}
    repeat_after_s: 60 # One gesture is one whole movement; a second turn would empty the cup.
    halvings: 0
    order: [open, close, right, left] # with few gestures

  hand_bridge:
    steps: # The paper gives no sizes. The fingers run their whole travel, or until they meet the cup.
      open: {open_mm: 95}
      close: {open_mm: -95}
      right: {right_deg: 50}
      left: {right_deg: -50}
    wrist_range_deg: 75 # One turn either way, and never two.
    open_within_deg: 15 # A misread gesture must not drop a tilted cup.

  hand_simulator:
    opening_mm: 0

  referee:
    time_limit_s: 120
