# Offices and a meeting hall lie along a corridor that runs round the building's core. The hall
# is beside the narrower of two stair doors, so some of its people walk on round the loop.
description: An office floor with a loop, a meeting hall and two stair doors
units: si

places:
  south-west: [0, 0]
  south-east: [48, 0]
  north-east: [48, 24]
  hall: [16, 24]
  north-west: [0, 24]

corridors:
  south:
    from: south-west
    to: south-east
    width: 1.8
    rooms:
      - {at: [8, 16, 24, 32, 40], people: 10, door_width: 0.9, delay: &office {min: 15, max: 60}}
  east:
    from: south-east
    to: north-east
    width: 1.8
    rooms: [{at: [8, 16], people: 8, door_width: 0.9, delay: *office}]
  north:
    from: north-east
    to: hall
    width: 1.8
    rooms: [{at: [8, 16, 24], people: 10, door_width: 0.9, delay: *office}]
  foyer: {from: hall, to: north-west, width: 2.4}
  west: {from: north-west, to: south-west, width: 1.8}

rooms:                        # at a place, rather than along a corridor
  - {at: hall, people: 180, door_width: 2.4, delay: 10}

exits:                        # the doors of the two stairs
  north-west: {door_width: 0.9}
  south-east: {door_width: 1.6}
