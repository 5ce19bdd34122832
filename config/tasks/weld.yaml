version: 1
summary: A look chooses a bead, a second confirms it, and the youBot welds it (Li 2020, chapter 2).
bridge: youbot
hardware: youbot
simulation: weld

arguments:
  decoder: cca
  synthetic: ssvep

# The label at whose frequency each target flickers. A model with other labels needs any three.
default_gestures:
  switch: 8.57Hz
  confirm: 7.5Hz
  bead: 6Hz

parameters:
  state_machine:
    flicker: {scheme: in_turn, pause_s: 1.0}
    idle_s: 300

  youbot_bridge:
    work: weld
    hover_mm: 25
    keep_out: # Measure your own. Here the person sits across the plate.
      person: {shape: cylinder, size_mm: [500, 700], position_m: [0.85, 0, 0.25], margin_mm: 100}
