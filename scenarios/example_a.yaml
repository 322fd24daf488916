# Example A of Gyamfi's paper, with v = 1 - rho on (-1, 1).
# From t = 4/9, xi outruns the dense crowd and turns it round. The exact solution is known.
format: 1
description: "The paper's example A: xi meets a shock."

crowd:
  - {span: [-1, 3/10], density: 3/5}
  - {span: [3/10, 1], density: 9/10}

turning_curve:
  mode: prescribed
  start: -1/10
  slopes:                       # xi rests after the last one
    - {until: 3/5, slope: 2/5}

time:
  end: 0.55                     # --set time.end=null runs on until the corridor is empty
  snapshots: [0, 0.45, 0.55]

numerics: {cells: 2048, cfl: 0.45}
