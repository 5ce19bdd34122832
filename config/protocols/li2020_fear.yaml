version: 2
summary: Li 2020, calm and then a fright, for the fear monitor
decoder: fear

cues:
  fear: {word: "!", picture: fright, startle: true}

rounds: 4
pause_every: 1
trial: # Figure 22: the 21st to the 30th motion of 2.61 s is replaced.
  - {show: rest, seconds: 52, up_to: 76}
  - {show: cue, seconds: 9}
  - {show: relax, seconds: 5}
