# An underground platform with a flight of stairs at each end, and a gate that staff open late.
#   hughes compare platform-stairs.yaml
#   hughes sweep platform-stairs.yaml
format: 1
description: A platform with two flights of stairs, a kiosk, and an emergency gate.
units: si

corridor:
  span: [0, 130]
  width: 5
  sections:                             # on stairs, lengths are along the slope
    - {span: [0, 12], width: 2, stairs: {riser: 0.18, tread: 0.28}}
    - {span: [52, 60], width: 2.5}      # beside the kiosk
    - {span: [118, 130], width: 3, stairs: {riser: 0.17, tread: 0.3}}

exits:
  gate: {at: 75, door_width: 1.2, opens_at: 45}

crowd:
  - {span: [15, 50], people: 320}
  - {span: [60, 115], people: 230}

time: {snapshots: [0, 30, 60, 90]}
numerics: {method: front-tracking}

vary:                                   # how much does a late gate cost?
  exits.gate.opens_at: 0:120:25
