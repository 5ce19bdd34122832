version: 1
summary: One to three facial gestures, with three minutes of everyday activity
decoder: face

cues:
  raise_brow: {word: Raise your eyebrows, picture: raise_brow}
  bite: {word: Clench your teeth, picture: bite}
  smile: {word: Smile, picture: smile}

rounds: 12
trial:
  - {show: prepare, seconds: 1.2}
  - {show: cue, seconds: 2}
  - {show: rest, seconds: 2, up_to: 3}

# Training checks the wake pattern against these. Twice each, to learn from one and test on the other.
everyday:
  - {word: Sit still and breathe, picture: rest, seconds: 20}
  - {word: Talk about your day, picture: talk, seconds: 20}
  - {word: Blink and look around, picture: blink, seconds: 20}
  - {word: Read something, picture: rest, seconds: 20}
  - {word: "Turn your head, nod and swallow", picture: both, seconds: 20}
  - {word: Count aloud, picture: talk, seconds: 20}
  - {word: Blink and look around, picture: blink, seconds: 20}
  - {word: Read something, picture: rest, seconds: 20}
  - {word: "Turn your head, nod and swallow", picture: both, seconds: 20}
