units: si
places:
  north: [3.5, 23.9]
  north-top: [11.9, 23.9]
  west: [40.9, -1.1]
  west-top: [40.9, 7.3]
  c0: [16, 23]
  c1: [27, 16]
  c2: [41.7, 14.5]
  t0: [3, 31]
  t1: [16, 29]
  t2: [30, 27]
  t3: [49, 30]
  b0: [15, 6]
  b1: [27, 8]
  b2: [41.3, 9]
  b3: [62, 7]
corridors:
  c0_north-top:
    from: c0
    to: north-top
    width: 2.5
    doors:
    - {at: to, door_width: 0.75}
  north-top_north:
    from: north-top
    to: north
    width: 0.95
    stairs: {riser: 0.18, tread: 0.28}
  b2_west-top:
    from: b2
    to: west-top
    width: 2.5
    doors:
    - {at: to, door_width: 0.75}
  west-top_west:
    from: west-top
    to: west
    width: 0.95
    stairs: {riser: 0.18, tread: 0.28}
  c1_c0:
    from: c1
    to: c0
    width: 8
    rooms:
    - at: [2.6, 5.2, 7.8, 10.4]
      people: 2.598
      door_width: 1
      delay: {law: triangular, min: 11, mode: 56, max: 101}
  c2_c1:
    from: c2
    to: c1
    width: 6
    rooms:
    - at: [3.0, 5.9, 8.9, 11.8]
      people: 2.944
      door_width: 1
      delay: {law: triangular, min: 11, mode: 56, max: 101}
  t0_t1:
    from: t0
    to: t1
    width: 8
    rooms:
    - at: [2.6, 5.3, 7.9, 10.5]
      people: 3.916
      door_width: 1
      delay: {law: triangular, min: 11, mode: 56, max: 101}
  t1_c0: {from: t1, to: c0, width: 6}
  t2_t1:
    from: t2
    to: t1
    width: 6
    rooms:
    - at: [2.8, 5.7, 8.5, 11.3]
      people: 4.211
      door_width: 1
      delay: {law: triangular, min: 11, mode: 56, max: 101}
  t2_c0: {from: t2, to: c0, width: 5}
  t3_t2:
    from: t3
    to: t2
    width: 6
    rooms:
    - at: [3.8, 7.7, 11.5, 15.4]
      people: 5.727
      door_width: 1
      delay: {law: triangular, min: 11, mode: 56, max: 101}
  t2_c1: {from: t2, to: c1, width: 6}
  b0_b1:
    from: b0
    to: b1
    width: 6
    rooms:
    - at: [2.4, 4.9, 7.3, 9.7]
      people: 3.564
      door_width: 1
      delay: {law: triangular, min: 11, mode: 41, max: 71}
  b1_b2:
    from: b1
    to: b2
    width: 4
    rooms:
    - at: [2.9, 5.7, 8.6, 11.5]
      people: 4.199
      door_width: 1
      delay: {law: triangular, min: 11, mode: 41, max: 71}
  b3_b2:
    from: b3
    to: b2
    width: 5
    rooms:
    - at: [4.2, 8.3, 12.5, 16.6]
      people: 6.092
      door_width: 1
      delay: {law: triangular, min: 11, mode: 41, max: 71}
  b1_c1:
    from: b1
    to: c1
    width: 4
    doors:
    - {at: 3.4, door_width: 1.5}
  b2_c2:
    from: b2
    to: c2
    width: 4
    doors:
    - {at: 2.4, door_width: 1.5}
exits:
  north: {door_width: 0.75}
  west: {door_width: 0.75}
observed: {exits: {north: 103, west: 30}}
