version: 1
summary: Lu et al. 2022, slight facial expressions
decoder: face

cues:
  raise_brow: {word: Raise your eyebrows slightly, picture: raise_brow}
  furrow_brow: {word: Frown slightly, picture: furrow_brow}
  smile: {word: Smile slightly, picture: smile}
  left_smirk: {word: Smirk slightly to the left, picture: left_smirk}
  right_smirk: {word: Smirk slightly to the right, picture: right_smirk}
  open_mouth: {word: Open your mouth slightly, picture: open_mouth}
  duck_mouth: {word: Push your lips out slightly, picture: duck_mouth}
  pout_mouth: {word: Pout slightly, picture: pout_mouth}

rounds: 40 # Five sessions of eight trials.
order: blocked
pause_every: 8
trial: # Figure 3
  - {show: prepare, seconds: 3}
  - {show: rest, seconds: 4}
  - {show: cue, seconds: 4}
  - {show: relax, seconds: 4}

everyday:
  - {word: Read and talk, picture: talk, seconds: 96}
  - {word: Eat and drink, picture: talk, seconds: 96}
  - {word: Move about, picture: rest, seconds: 96}
