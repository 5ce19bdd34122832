# The cup of arm_drink, by choosing where it goes: ./bci demo arm_drink config:=examples/to_my_mouth.yaml
version: 1
parameters:
  arm_bridge:
    limits: {speed: 0.06}
    pick_and_place:
      enabled: true
      grasp_depth_mm: 50
      hover_mm: 40
      places:
        # Of the cup's rim. The last 10 cm lead straight towards the face, and the cup is kept there.
        to my mouth: {position_m: [0.5, 0.28, 0.26], hold: true, approach_mm: [0, -100, 0]}

  object_finder:
    kinds:
      cup: {size_mm: [60, 60, 130]}
