# One stair of the SFPE Handbook's nine-storey office, which is quoted at second hand as 1524 s.
# x runs up the stair, along its slope, from the door at its foot.
format: 1
description: A stairwell that eight floors of 150 people share.
units: si

corridor:
  span: [0, 92.48]                      # eight flights of 11.56 m
  width: 0.82                           # in effect
  sections:
    - {span: [0, 92.48], stairs: {riser: 0.178, tread: 0.279}}

exits:
  left: {door_width: 0.91}
  right: wall                           # the top floor opens through this end

rooms:
  - at: [11.56, 23.12, 34.68, 46.24, 57.8, 69.36, 80.92, 92.48]
    people: 150
    door_width: 0.91

time: {snapshots: [10, 500, 1000]}
numerics: {method: front-tracking}
