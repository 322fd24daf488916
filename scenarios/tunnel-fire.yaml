# The rail tunnel, with a fire at the train's east end. Its smoke is MADE UP, and no basis for design.
#   hughes simulate tunnel-fire.yaml --people --animate
#   hughes compare tunnel-fire.yaml
#   hughes sweep tunnel-fire.yaml --vary "smoke.scale=uniform(0.5,2)" --samples 64
format: 1
description: The rail tunnel with a fire, whose smoke is made up, and a slow walker.
units: si

corridor: {span: [0, 500], width: 1.2}

exits:
  left: wall
  right: wall
  west-passage: {at: 60, door_width: 1.4}
  east-passage: {at: 440, door_width: 1.4}

rooms:
  - at: [130, 150, 170, 190, 210, 230]
    people: 70
    door_width: 1.3
    delay: {law: uniform, min: 20, max: 80}
    exposed: false                      # the carriages keep the smoke out

smoke:
  law: fridolf
  zones:
    - file: tunnel-fire.csv             # t, x, extinction and co; the draught blows east

walkers:
  - {name: slowest, at: 230, free_speed: 0.6, delay: 90}

time: {snapshots: [60, 120, 240], target: 8 min}
numerics: {method: front-tracking}
