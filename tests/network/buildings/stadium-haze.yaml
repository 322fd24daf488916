units: si
speed: sfpe
cost: queue-time
places:
  w: [0, 0, 6]
  a: [15, 0, 6]
  b: [45, 0, 6]
  c: [75, 0, 6]
  e: [90, 0, 6]
  va: [15, 10, 6]
  vb: [45, 10, 6]
  vc: [75, 10, 6]
  gw: [0, -15, 0]
  ge: [90, -15, 0]
corridors:
  con1: {from: w, to: a, width: 6}
  con2: {from: a, to: b, width: 6}
  con3: {from: b, to: c, width: 6}
  con4: {from: c, to: e, width: 6}
  vom-a: {from: va, to: a, width: 1.8}
  vom-b: {from: vb, to: b, width: 1.8}
  vom-c: {from: vc, to: c, width: 1.8}
  stair-w: {from: w, to: gw, width: 3, stairs: {riser: 0.17, tread: 0.28}}
  stair-e: {from: e, to: ge, width: 1.8, stairs: {riser: 0.17, tread: 0.28}}
rooms: [{at: [va, vb, vc], people: 700, door_width: 2.1}]
exits: {gw: {door_width: 3}, ge: {door_width: 2.1}}
areas:
  concourse: {corridors: [con1, con2, con3, con4]}
  block-a: {corridors: vom-a}
  block-b: {corridors: vom-b}
  block-c: {corridors: vom-c}
time: {target: 8 min}
smoke: {law: fridolf, zones: [{corridor: con1, visibility: 2}]}
