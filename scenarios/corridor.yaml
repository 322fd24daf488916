# A 60 m corridor with a thin crowd on the left and a dense one toward the right exit.
#   hughes simulate corridor.yaml
#   hughes compare corridor.yaml
format: 1
description: A 60 m by 3 m corridor with an uneven crowd.
units: si                       # metres, seconds, persons/m2

corridor: {span: [0, 60], width: 3}
speed: {law: weidmann}          # 1.34 m/s when alone, at a standstill at 5.4 persons/m2

crowd:                          # groups add up where they overlap
  - {span: [5, 20], density: 0.8}
  - {span: [28, 58], people: 180}
  - {span: [44, 56], people: 60}

cost: {law: inverse-speed}      # people take the exit that looks quicker now

turning_curve:
  mode: self-consistent         # or prescribed, to follow the curve below
  start: 36                     # a steward splits the crowd here...
  slopes:
    - {until: 20, slope: -0.3}  # ...and walks left for 20 s

time:
  snapshots: [0, 10, 20, 35]    # with no `end`, it runs until the corridor is empty

numerics: {cells: 2048}
