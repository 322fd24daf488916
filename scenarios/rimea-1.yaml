# RiMEA test 1: a lone walker at 1.33 m/s must cover 40 m in 26 to 34 s.
# The walker is one person's worth of density, on the metre before the 40 m begin.
format: 1
description: "RiMEA test 1: one walker covers 40 m."
units: si

corridor: {span: [-1, 40], width: 2}
speed: {law: weidmann, free_speed: 1.33}

crowd:
  - {span: [-1, 0], people: 1}

exits:
  left: {closes_at: 0}

time: {snapshots: [0, 10, 20]}
