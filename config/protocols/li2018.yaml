version: 1
summary: Li et al. 2018, four facial expressions for the hand
decoder: face

cues:
  raise_brow: {word: Raise your eyebrows, picture: raise_brow}
  furrow_brow: {word: Frown, picture: furrow_brow}
  left_smirk: {word: Smirk to the left, picture: left_smirk}
  right_smirk: {word: Smirk to the right, picture: right_smirk}
  smile: {word: Smile, picture: smile} # The switch, which the paper does not have.

rounds: 60 # Ten sessions of six trials.
order: blocked
pause_every: 6
trial:
  - {show: prepare, seconds: 2}
  - {show: cue, seconds: 4}
  - {show: rest, seconds: 2}
