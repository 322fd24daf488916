# A reference case: self-consistent, with v = 1 - rho on (-1, 1) and the inverse-speed cost.
# Wave-front tracking empties it at t = 2.5901.
format: 1
description: A dense block at the right exit, which makes xi outrun the walkers.

crowd:
  - {span: [-1, -0.6], density: 0.1875}
  - {span: [-0.6, 0.1], density: 0.6875}
  - {span: [0.1, 0.55], density: 0.125}
  - {span: [0.55, 1], density: 0.90625}

time: {snapshots: [0, 0.5, 1, 1.5]}
numerics: {cells: 4096}
