# A lecture theatre from a drawing. It has 180 people in ten rows, and a foyer behind them.
# Reading DXF needs the extra `drawings`.
#   hughes check theatre.yaml --plan
#   hughes simulate theatre.yaml --report
format: 1
description: A lecture theatre and its foyer, read from a drawing in millimetres.
units: si

floor:
  file: theatre.dxf
  layers: {floor: A-FLOR, walls: A-WALL, obstacles: A-FURN-*, exits: A-DOOR-EXIT}

crowd:                          # between the rows; the seats themselves are obstacles
  - {box: [0, 4.5, 3, 14.9], people: 45}
  - {box: [4.5, 4.5, 10.5, 14.9], people: 90}
  - {box: [12, 4.5, 15, 14.9], people: 45}

areas:
  theatre: {box: [0, 0, 15, 16.3], target: 90}
