version: 2
summary: Zhu et al. 2021, facial EMG
decoder: emg

cues:
  lift_eyebrows: {word: Lift your eyebrows, picture: raise_brow}
  left_blink: {word: Wink with the left eye, picture: left_blink}
  right_blink: {word: Wink with the right eye, picture: right_blink}
  bite: {word: Bite, picture: bite}
  tilt_mouth_left: {word: Tilt your mouth to the left, picture: left_smirk}
  tilt_mouth_right: {word: Tilt your mouth to the right, picture: right_smirk}
  pout: {word: Pout, picture: pout_mouth} # The switch, which the paper does not have.

practice_rounds: 5
rounds: 20
pause_every: 7
trial: # The last second of the paper's 5 s of rest announces the next action.
  - {show: prepare, seconds: 1}
  - {show: cue, seconds: 3}
  - {show: rest, seconds: 4}
