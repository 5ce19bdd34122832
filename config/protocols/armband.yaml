version: 1
summary: Hand and wrist gestures on an armband, with three minutes of everyday activity
decoder: emg

cues:
  fist: {word: Make a fist, picture: fist}
  open_hand: {word: Spread your fingers, picture: open_hand}
  flexion: {word: Bend your wrist in, picture: left}
  extension: {word: Bend your wrist out, picture: right}
  pinch: {word: Pinch, picture: pinch}

rounds: 10
trial:
  - {show: prepare, seconds: 1.2}
  - {show: cue, seconds: 2}
  - {show: rest, seconds: 2, up_to: 3}

# Training checks the wake pattern against these. Twice each, to learn from one and test on the other.
everyday:
  - {word: Let your arm rest, seconds: 20}
  - {word: Pretend to type or write, seconds: 20}
  - {word: Use your phone, seconds: 20}
  - {word: Pick things up and put them down, seconds: 20}
  - {word: Talk with your hands, picture: talk, seconds: 20}
  - {word: Pretend to type or write, seconds: 20}
  - {word: Use your phone, seconds: 20}
  - {word: Pick things up and put them down, seconds: 20}
  - {word: Talk with your hands, picture: talk, seconds: 20}
