# YAML would make the first of these false, and the third text.
title: no
limits: [0.05, 0.1]
years: 1e3
hazard: none
period:
seed: 7
