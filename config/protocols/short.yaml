version: 1
summary: Eight facial expressions, with rest, talking and blinking
decoder: face

cues:
  raise_brow: {word: Raise your eyebrows, picture: raise_brow}
  furrow_brow: {word: Frown, picture: furrow_brow}
  smile: {word: Smile, picture: smile}
  left_smirk: {word: Smirk to the left, picture: left_smirk}
  right_smirk: {word: Smirk to the right, picture: right_smirk}
  open_mouth: {word: Open your mouth, picture: open_mouth}
  duck_mouth: {word: Push your lips out, picture: duck_mouth}
  pout_mouth: {word: Pout, picture: pout_mouth}

rounds: 8
trial:
  - {show: prepare, seconds: 1.2}
  - {show: cue, seconds: 2}
  - {show: rest, seconds: 2}

# Twice each, so that cross-validation has one to learn from and one to test on.
everyday:
  - {word: Sit still and breathe, picture: rest, seconds: 20}
  - {word: Talk about your day, picture: talk, seconds: 25}
  - {word: Blink and look around, picture: blink, seconds: 25}
  - {word: Count aloud, picture: talk, seconds: 25}
  - {word: Blink and look around, picture: blink, seconds: 25}
