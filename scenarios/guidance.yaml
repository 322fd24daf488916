# Where should a steward stand, and how should they move? The crowd is that of two-levels.
#   hughes optimize guidance.yaml
format: 1
description: The best moving split for two-levels.

crowd:
  - {span: [-1, 0], density: 0.25}
  - {span: [0, 1], density: 0.625}

turning_curve:
  points: [[0, 0], [0.5, 0], [1, 0]]    # [t, xi]; as given, all take the nearest exit

vary:                                   # the xi of each point
  turning_curve.points.0.1: -0.5:0.8
  turning_curve.points.1.1: -0.5:0.8
  turning_curve.points.2.1: -0.5:0.8

numerics: {cells: 1024}
