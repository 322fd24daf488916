# Smoke closes the right portal of a foot tunnel, and all who were heading there turn back.
format: 1
description: A 200 m tunnel whose right exit closes after 40 s.
units: si

corridor: {span: [0, 200], width: 2.5}
speed: {law: sfpe}

crowd:
  - {span: [20, 190], people: 400}

exits:
  left: {capacity: 2.2}                 # persons/s
  right: {closes_at: 40}

time: {snapshots: [0, 40, 100, 160]}
