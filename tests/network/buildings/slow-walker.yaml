units: si
corridors:
  hall: {from: a, to: b, length: 45, width: 2, people: 130}
  way: {from: b, to: out, length: 15, width: 3.4, people: 40}
  esc: {from: b, to: out, length: 15, width: 1, escalator: {speed: 0.5, capacity: 1.5}}
exits: {out: {door_width: 1.1}}
rooms: [{at: b, people: 200, door_width: 1.5}]
walkers: [{at: b, delay: 78, free_speed: 0.6}]
