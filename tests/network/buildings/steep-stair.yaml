units: si
speed: sfpe
places: {foot: [0, 0, -30], top: [3, 0, 0]}
corridors:
  stair: {from: foot, to: top, width: 1.5, stairs: {riser: 0.17, tread: 0.29}}
rooms: [{at: foot, people: 30, door_width: 1.8}]
exits: [top]
