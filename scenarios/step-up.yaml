# A reference case: self-consistent, with v = 1 - rho on (-1, 1) and the inverse-speed cost.
# Wave-front tracking empties it at t = 3.0923.
format: 1
description: A full corridor, denser toward the right exit.

crowd:
  - {span: [-1, 0.3], density: 0.625}
  - {span: [0.3, 1], density: 0.875}

time: {snapshots: [0, 0.5, 1, 1.5]}
numerics: {cells: 4096}
