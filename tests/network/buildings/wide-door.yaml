units: si
speed: sfpe
places: {w: [0, 0], door: [30, 0], e: [60, 0]}
corridors:
  west: {from: w, to: door, width: 1.5}
  east: {from: e, to: door, width: 1.5}
rooms: [{at: [w, e], people: 300, door_width: 1.8}]
exits: {door: {door_width: 3.6}}
