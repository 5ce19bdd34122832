version: 2
summary: Lu et al. 2022, slight facial expressions
decoder: face

cues:
  raise_brow: {word: Raise your eyebrows slightly, ordinary: Raise your eyebrows at full size, picture: raise_brow}
  furrow_brow: {word: Frown slightly, ordinary: Frown at full size, picture: furrow_brow}
  smile: {word: Smile slightly, ordinary: Smile at full size, picture: smile}
  left_smirk: {word: Smirk slightly to the left, ordinary: Smirk to the left at full size, picture: left_smirk}
  right_smirk: {word: Smirk slightly to the right, ordinary: Smirk to the right at full size, picture: right_smirk}
  open_mouth: {word: Open your mouth slightly, ordinary: Open your mouth at full size, picture: open_mouth}
  duck_mouth: {word: Push your lips out slightly, ordinary: Push your lips out at full size, picture: duck_mouth}
  pout_mouth: {word: Pout slightly, ordinary: Pout at full size, picture: pout_mouth}

rounds: 40 # Five sessions of eight trials.
ordinary_rounds: 2 # Section II
relax_is_rest: true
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
