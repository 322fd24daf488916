units: si
speed: sfpe
places:
  p-west: [0, 0, -30]
  p-mid: [40, 0, -30]
  p-east: [120, 0, -30]
  foot: {at: [40, 20, -30], area: 80}
  head: {at: [40, 64, -5], area: 100}
  gates: [40, 80, -5]
  street: [40, 100, 0]
  shaft: [130, 10, 0]
corridors:
  plat-w: {from: p-west, to: p-mid, width: 3.5, people: 400}
  plat-e: {from: p-mid, to: p-east, width: 3.5, people: 800}
  adit: {from: p-mid, to: foot, width: 4}
  esc-1: {from: foot, to: head, width: 1, length: 50, escalator: {speed: 0.75, capacity: 100 persons/min}}
  esc-2: {from: foot, to: head, width: 1, length: 50, escalator: {speed: 0.75, capacity: 100 persons/min}}
  hall: {from: head, to: gates, width: 8, doors: [{at: to, capacity: 300 persons/min}]}
  street-stair: {from: gates, to: street, width: 4, length: 12, stairs: {riser: 0.17, tread: 0.29}}
  emergency: {from: p-east, to: shaft, width: 1.2, length: 75, stairs: {riser: 0.17, tread: 0.29}, doors: [{at: from, door_width: 1.2}]}
exits: [street, shaft]
areas:
  platform: {corridors: [plat-w, plat-e], target: 4 min, scale: queue}
  lower: {corridors: [adit]}
  hall: {corridors: [hall]}
time: {target: 6 min}
