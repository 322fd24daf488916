# One storey is described, and the tower repeats it. Storey 3's parts are named hall-3,
# west-wing-3 and west-stair-3, and the stairs end at the places west-0 and east-0.
description: A tower of twelve storeys with two stairs, and a restaurant at the top
units: si
speed: sfpe
cost: queue-time                # with the default, people swing between the stairs and cross storeys

storeys:
  count: 12
  height: 3.6
  places: {west: [0, 0], hall: [22, 0], east: [50, 0]}
  corridors:
    west-wing: {from: hall, to: west, width: 2, doors: [{at: to, door_width: 0.9}]}
    east-wing: {from: hall, to: east, width: 2, doors: [{at: to, door_width: 0.9}]}
  rooms:
    - {at: hall, people: 50, door_width: 2.4, delay: {min: 15, max: 60}}
  stairs:                       # by place: a flight from each storey to the one below
    west: {width: 1.1, length: 9, riser: 0.18, tread: 0.28}
    east: {width: 1.1, length: 9, riser: 0.18, tread: 0.28}
  delay_step: 0                 # try 30, for a phased evacuation from the bottom up
  except:                       # what differs on one storey
    top: {rooms.0.people: 150}                      # the restaurant
    3: {corridors.west-wing.doors.0.closes_at: 0}   # a locked stair door

exits:
  west-0: {door_width: 1.4}
  east-0: {door_width: 1.4}

numerics: {levels: 512}         # the storeys' own times need more than the default
