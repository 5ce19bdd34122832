version: 1
summary: Tang et al. 2019, arm movements with EEG and EMG
decoder: erd-cmc

cues:
  left_fist: {word: Left fist, picture: left}
  left_hand: {word: Extend the left hand, picture: left}
  left_elbow: {word: Bend the left elbow, picture: left}
  right_fist: {word: Right fist, picture: right}
  right_hand: {word: Extend the right hand, picture: right}
  right_elbow: {word: Bend the right elbow, picture: right}
  both_fists: {word: Both fists, picture: both} # The switch, which the paper does not have.

rounds: 60
pause_every: 60
trial: # Figure 2. The cue is not announced.
  - {show: rest, seconds: 3}
  - {show: cue, seconds: 4}
  - {show: relax, seconds: 2, up_to: 5}
