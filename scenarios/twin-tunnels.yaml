# A train has stopped in the east tube. Cross-passages lead to the west tube, which is wider to
# walk in. After 90 s a fire blocks the walkway toward the north portal.
description: Twin rail tunnels with cross-passages, where a fire blocks the walkway
units: si

places:                       # x and y, in metres
  east-south: [0, 0]
  east-1: [200, 0]
  east-2: [400, 0]
  east-north: [600, 0]
  west-south: [0, 20]
  west-1: [200, 20]
  west-2: [400, 20]
  west-north: [600, 20]

corridors:                    # each is as long as the distance between its places
  south-walkway: {from: east-south, to: east-1, width: 1.2}
  train:
    from: east-1
    to: east-2
    width: 1.2
    rooms:                    # the train's doors, by their distance from east-1
      - {at: [90, 110, 130, 150, 170], people: 100, door_width: 1.3, delay: {min: 20, max: 80}}
  north-walkway:
    from: east-2
    to: east-north
    width: 1.2
    doors: [{at: 60, closes_at: 90}]        # the fire
  passage-1: {from: east-1, to: west-1, width: 2, doors: [{at: from, door_width: 1.2}]}
  passage-2: {from: east-2, to: west-2, width: 2, doors: [{at: from, door_width: 1.2}]}
  south-tube: {from: west-south, to: west-1, width: 3}
  middle-tube: {from: west-1, to: west-2, width: 3}
  north-tube: {from: west-2, to: west-north, width: 3}

exits: [east-south, east-north, west-south, west-north]     # as wide as their corridors
