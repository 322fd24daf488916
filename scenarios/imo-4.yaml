# IMO test 4: 100 people leave an 8 m by 5 m room by a 1 m door, at no more than 1.33 persons/s.
# The room is a corridor 8 m long and 5 m wide, with a wall at its left end.
format: 1
description: "IMO test 4: the flow through a 1 m door."
units: si

corridor: {span: [0, 8], width: 5}
speed: {law: sfpe}

crowd:
  - {span: [0, 8], people: 100}

exits:
  left: {closes_at: 0}
  right: {door_width: 1}

time: {snapshots: [0, 30, 60, 90]}
numerics: {cells: 512}
