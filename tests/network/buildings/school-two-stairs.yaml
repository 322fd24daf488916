units: si
speed: sfpe
storeys:
  count: 2
  height: 3.6
  places: {west: [0, 0], east: [60, 0]}
  corridors:
    corridor:
      from: west
      to: east
      width: 2.1
      doors: [{at: from, door_width: 1.2}, {at: to, door_width: 1.2}]
      rooms: [{at: [6, 15, 24, 33, 42, 51], people: 30, door_width: 0.9, delay: 30}]
  stairs:
    west: {width: 1.2, length: 10, riser: 0.17, tread: 0.28}
    east: {width: 1.2, length: 10, riser: 0.17, tread: 0.28}
corridors:
  ground:
    from: west-0
    to: east-0
    length: 60
    width: 2.1
    rooms: [{at: [6, 15, 24, 33, 42, 51], people: 30, door_width: 0.9, delay: 30}]
exits:
  west-0: {door_width: 1.8}
  east-0: {door_width: 1.8}
areas:
  top: {corridors: corridor-2}
  first: {corridors: corridor-1}
  ground: {corridors: ground}
