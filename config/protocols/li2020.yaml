version: 1
summary: Li 2020, flicker at four frequencies
decoder: ssvep

cues:
  6Hz: {word: Look at the square, hz: 6}
  6.67Hz: {word: Look at the square, hz: 6.67}
  7.5Hz: {word: Look at the square, hz: 7.5}
  8.57Hz: {word: Look at the square, hz: 8.57}
  rest: {word: Look at the still square, picture: square}

rounds: 5
pause_every: 5
trial: # The dissertation gives the 15 s alone.
  - {show: prepare, seconds: 2}
  - {show: cue, seconds: 15}
  - {show: relax, seconds: 3}
