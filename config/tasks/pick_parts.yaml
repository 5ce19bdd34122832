version: 1
summary: A look marks a part as defective, and the youBot picks it off the moving belt (Li 2020, chapter 3).
bridge: youbot
hardware: youbot
simulation: pick_parts

arguments:
  decoder: ssvep
  synthetic: ssvep

# The label at whose frequency each target flickers. The blocks take all the model's frequencies, these too.
default_gestures:
  switch: 8.57Hz
  confirm: 7.5Hz

parameters:
  state_machine:
    flicker: {scheme: blocks}
    idle_s: 300 # Good parts pass without a look.

  youbot_bridge:
    work: pick
    keep_out: # Measure your own. Here the person sits across the belt.
      person: {shape: cylinder, size_mm: [500, 700], position_m: [0.85, 0, 0.25], margin_mm: 100}
    load: {shape: cylinder, size_mm: [80, 15], offset_mm: [0, 0, -6]}

  part_finder:
    front_camera: {topic: front_camera/image_raw}
    rear_camera: {topic: rear_camera/image_raw}
