# How much does it matter that people are slow to change their minds? The crowd is that of platform.
#   hughes sweep reaction-time.yaml
format: 1
description: Evacuation time against the reaction time, from Hughes' instant choice to a fixed split.
units: si

corridor: {span: [0, 120], width: 4}

crowd:
  - {span: [10, 60], people: 300}
  - {span: [60, 110], people: 150}

exits:
  left: {door_width: 1.2}
  right: {door_width: 2.4}

turning_curve:
  reaction_time: 10             # seconds; at 0 the curve is always in balance

numerics: {method: front-tracking}

vary:
  turning_curve.reaction_time: 0:100:51
