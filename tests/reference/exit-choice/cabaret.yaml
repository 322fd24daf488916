units: si
places:
  C: [90.83, 101.8]
  S: [91.14, 52.73]
  GC: [62.79, 83.67]
  c-in: [89.31, 96.01]
  s-in: [87.17, 58.52]
  s-out: [91.14, 55.78]
  lobby: [71.32, 70.41]
  w-in: [74.68, 70.41]
  n: [79.86, 95.1]
  nm: [78.64, 82.91]
  sm: [79.86, 70.71]
  so: [79.86, 60.96]
corridors:
  c-in_C:
    from: c-in
    to: C
    width: 2.5
    doors:
    - {at: 4.2, door_width: 1.68}
  s-in_s-out:
    from: s-in
    to: s-out
    width: 2
    doors:
    - {at: 0.8, door_width: 1.52}
  s-out_S:
    from: s-out
    to: S
    width: 1.5
    doors:
    - {at: from, door_width: 1.22}
  w-in_lobby:
    from: w-in
    to: lobby
    width: 3.5
    doors:
    - {at: 1.5, door_width: 3.2}
  lobby_GC:
    from: lobby
    to: GC
    width: 1.8
    via:
    - [69.19, 75.29]
    - [63.4, 82.6]
  n_c-in: {from: n, to: c-in, width: 6}
  nm_n: {from: nm, to: n, width: 12, people: 222.0}
  sm_nm: {from: sm, to: nm, width: 12, people: 222.2}
  so_sm: {from: so, to: sm, width: 12, people: 176.7}
  so_s-in: {from: so, to: s-in, width: 5}
  sm_w-in: {from: sm, to: w-in, width: 6}
  nm_c-in: {from: nm, to: c-in, width: 5}
  nm_w-in: {from: nm, to: w-in, width: 5}
  sm_s-in: {from: sm, to: s-in, width: 5}
exits:
  C: {}
  S: {}
  GC: {door_width: 1.22}
observed: {exits: {C: 264, S: 185, GC: 172}}
