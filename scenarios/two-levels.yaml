# A reference case: self-consistent, with v = 1 - rho on (-1, 1) and the inverse-speed cost.
# Wave-front tracking empties it at t = 2.1626.
format: 1
description: A thin crowd on the left half and a denser one on the right.

crowd:
  - {span: [-1, 0], density: 0.25}
  - {span: [0, 1], density: 0.625}

time: {snapshots: [0, 0.5, 1, 1.5]}
numerics: {cells: 4096}
