# A hall with a partition and a counter. Most people start near the narrow west door.
#   hughes check hall.yaml --plan
#   hughes simulate hall.yaml
format: 1
description: A 30 m by 20 m hall with two doors, in two dimensions.
units: si

floor:
  box: [0, 0, 30, 20]           # x0, y0, x1, y1
  obstacles:
    - {box: [10, 4, 12, 14]}
    - {box: [20, 9, 24, 11]}

exits:                          # clear widths; nobody uses the 0.15 m beside each wall
  west: {line: [[0, 2], [0, 3.5]]}
  east: {line: [[30, 14], [30, 16.3]]}

crowd:
  - {box: [2, 2, 9, 18], people: 250}
  - {box: [13, 2, 19, 18], people: 100}

speed: weidmann
cost: inverse-speed             # try constant, for the nearest exit
