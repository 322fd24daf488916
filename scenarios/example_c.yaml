# Example C of Gyamfi's paper, with v = 1 - rho on (-1, 1).
# From t = 0.6, xi runs back to the left, faster than anyone walks.
format: 1
description: "The paper's example C: xi reverses at high speed."

crowd:
  - {span: [-1, 3/10], density: 3/5}
  - {span: [3/10, 1], density: 9/10}

turning_curve:
  mode: prescribed
  start: -1/10
  slopes:                       # xi rests after the last one
    - {until: 3/10, slope: 1/10}
    - {until: 3/5, slope: 1/4}
    - {until: 1, slope: -3/2}

time:
  end: 0.92                     # --set time.end=null runs on until the corridor is empty
  snapshots: [0, 0.095, 0.45, 0.92]

numerics: {cells: 2048, cfl: 0.45}
