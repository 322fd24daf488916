# Example B of Gyamfi's paper, with v = 1 - rho on (-1, 1).
# From t = 0.3, xi outruns the dense crowd and turns it round. The exact solution is known.
format: 1
description: "The paper's example B: xi speeds up at a dense block."

crowd:
  - {span: [-1, -1/10], density: 3/5}
  - {span: [-1/10, 1/2], density: 9/10}
  - {span: [1/2, 1], density: 3/5}

turning_curve:
  mode: prescribed
  start: -1/10
  slopes:                       # xi rests after the last one
    - {until: 3/10, slope: 1/10}
    - {until: 3/5, slope: 1/4}

time:
  end: 0.58                     # --set time.end=null runs on until the corridor is empty
  snapshots: [0, 0.3, 0.58]

numerics: {cells: 2048, cfl: 0.45}
