version: 1
summary: Facial expressions pour 200 ml of water with the prosthetic hand (Lu et al. 2022, task two).
bridge: hand
hardware: hand
simulation: pour_water

arguments:
  decoder: face

# The paper's Table 17, most vital command first. A model that has other labels gets its proposed
# switch gesture, and then its most reliable gestures in this order.
default_gestures:
  switch: raise_brow
  open: furrow_brow
  intorsion: right_smirk
  extorsion: left_smirk
  close: smile

parameters:
  state_machine:
    order: [close, intorsion, extorsion, open] # with few gestures
    criteria: # Table 17
      switch: 0.95
      open: 0.95
      close: 0.95
      extorsion: 0.35
      intorsion: 0.40

  hand_bridge:
    steps: # Table 2, for a left hand as in the paper. A step back and a step on turn the wrist by 1°.
      open: {open_mm: 7.0}
      close: {open_mm: -10.5}
      extorsion: {right_deg: -11.0}
      intorsion: {right_deg: 12.0}
    open_within_deg: 15 # Not in the paper. A misread gesture must not drop a tilted cup.

  referee:
    time_limit_s: 180 # as in the paper
