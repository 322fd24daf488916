# A full platform empties by two stairs and an escalator into a hall, and from there through
# ticket gates to two streets. `hughes compare` shows what the choice of route is worth.
description: An underground station, from the platform to the street
units: si
speed: sfpe
cost: queue-time              # people pick a stair for its queue and keep to it; the default swings

places:                       # x, y and z, in metres
  west-end: [0, 0, -6]
  west-foot: [20, 0, -6]
  middle-foot: [55, 0, -6]
  east-foot: [100, 0, -6]
  east-end: [120, 0, -6]
  west-top: [20, 12, 0]
  middle-top: [55, 12, 0]
  east-top: [100, 12, 0]
  hall: {at: [55, 32, 0], area: 120}        # room for the queues of its five ways
  market-street: [20, 55, 0]
  park-road: [100, 60, 0]

corridors:
  platform-a: {from: west-end, to: west-foot, width: 4, people: 60}
  platform-b: {from: west-foot, to: middle-foot, width: 4, people: 220}
  platform-c: {from: middle-foot, to: east-foot, width: 4, people: 260}
  platform-d: {from: east-foot, to: east-end, width: 4, people: 60}
  # A speed_factor of 1 is SFPE's, the same up and down. Fruin's 0.72 is safer for a climb.
  west-stair: {from: west-foot, to: west-top, width: 2, stairs: {riser: 0.17, tread: 0.29, speed_factor: 1}}
  escalator:                  # stopped, and walked upward only
    from: middle-foot
    to: middle-top
    width: 1
    stairs: {riser: 0.19, tread: 0.33, speed_factor: 1}
    one_way: true
  east-stair: {from: east-foot, to: east-top, width: 2, stairs: {riser: 0.17, tread: 0.29, speed_factor: 1}}
  west-passage: {from: west-top, to: hall, width: 3}
  middle-passage: {from: middle-top, to: hall, width: 3}
  east-passage: {from: east-top, to: hall, width: 3}
  market-gates: {from: hall, to: market-street, width: 4, doors: [{at: 12, capacity: 150 persons/min}]}
  park-gates: {from: hall, to: park-road, width: 4, doors: [{at: 12, capacity: 150 persons/min}]}

exits:
  market-street: {}
  park-road: {penalty: 10}    # fewer know it, so it seems 10 s further

time: {target: 6 min}

areas:                        # each gets its own time and levels of service
  platform: {corridors: [platform-a, platform-b, platform-c, platform-d], target: 4 min}
  stairs: {corridors: [west-stair, escalator, east-stair], span: [1, 13]}
