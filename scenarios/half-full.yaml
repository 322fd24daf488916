# A reference case: self-consistent, with v = 1 - rho on (-1, 1) and the inverse-speed cost.
# Wave-front tracking empties it at t = 2.9382.
format: 1
description: A dense crowd fills the right half.

crowd:
  - {span: [0, 1], density: 0.875}

time: {snapshots: [0, 0.5, 1, 1.5]}
numerics: {cells: 4096}
