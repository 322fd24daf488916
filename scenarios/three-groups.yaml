# A reference case: self-consistent, with v = 1 - rho on (-1, 1) and the inverse-speed cost.
# Wave-front tracking empties it at t = 2.5176.
format: 1
description: Three separate groups of different densities.

crowd:
  - {span: [-0.8, -0.5], density: 0.8125}
  - {span: [-0.3, 0.3], density: 0.625}
  - {span: [0.4, 0.75], density: 0.875}

time: {snapshots: [0, 0.5, 1, 1.5]}
numerics: {cells: 4096}
