# IMO test 9: closing half of a public room's exits should about double the evacuation time.
# The room is a corridor with two 1 m doors at each end. To close half of them:
#   hughes simulate imo-9.yaml --set exits.left.closes_at=0
format: 1
description: "IMO test 9: 1000 people, with all exits open or half of them."
units: si

corridor: {span: [0, 30], width: 20}
speed: {law: sfpe}

crowd:
  - {span: [2, 28], people: 1000}

exits:                                  # two doors, each passing 1.3 * (1 - 0.3) persons/s
  left: {capacity: 1.82}
  right: {capacity: 1.82}

time: {snapshots: [0, 60, 150]}
numerics: {cells: 512}
