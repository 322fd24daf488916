# A hotel floor at night. The time to wake up matters far more than the walk.
#   hughes simulate hotel-night.yaml
format: 1
description: A hotel floor at night, with a fire door and a late party.
units: si

corridor: {span: [0, 48], width: 1.8}
speed: sfpe

doors:
  - {at: 26, door_width: 0.9}           # a fire door across the corridor

exits:                                  # the doors to the two stairwells
  left: {door_width: 0.9}
  right: {door_width: 1.2}

rooms:
  - at: [5, 11, 17, 23, 29, 35]         # bedrooms, which face each other in pairs
    people: 4
    door_width: 0.9
    delay: {law: lognormal, mu: 3.95, sigma: 0.84, min: 400, max: 700}  # IMO's night case
  - at: 42                              # a function room, whose guests are awake
    people: 120
    door_width: 1.6
    delay: {law: uniform, min: 30, max: 90}

time: {snapshots: [60, 120, 450]}
numerics: {method: front-tracking}
