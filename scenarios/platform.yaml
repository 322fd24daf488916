# A train has unloaded onto a platform whose two doors differ in width.
#   hughes simulate platform.yaml
#   hughes sweep platform.yaml
format: 1
description: A 120 m platform with a narrow door and a wide one.
units: si

corridor: {span: [0, 120], width: 4}
speed: {law: weidmann, free_speed: 1.34}

crowd:
  - {span: [10, 60], people: 300}       # the front carriages were the fuller ones
  - {span: [60, 110], people: 150}

exits:                                  # a door passes 1.3 persons/s for each metre beyond 0.3 m
  left: {door_width: 1.2}
  right: {door_width: 2.4}

time: {snapshots: [0, 30, 60, 120]}

vary:                                   # what is uncertain, for `hughes sweep`
  crowd.0.people: normal(300, 40)
  speed.free_speed: uniform(1.1, 1.5)
