# A train stops in a tunnel. Its passengers step onto the walkway and make for the cross-passages.
#   hughes simulate rail-tunnel.yaml
#   hughes simulate rail-tunnel.yaml --set exits.west-passage.closes_at=120
format: 1
description: A train empties onto a tunnel's walkway, between two cross-passages.
units: si

corridor: {span: [0, 500], width: 1.2}  # the walkway; the portals are too far to matter

exits:
  left: wall
  right: wall
  west-passage: {at: 60, door_width: 1.4}
  east-passage: {at: 440, door_width: 1.4}

rooms:                                  # each door of the train is a room
  - at: [130, 150, 170, 190, 210, 230]
    people: 70
    door_width: 1.3
    delay: {law: uniform, min: 20, max: 80}     # from the announcement until the last get up

time: {snapshots: [60, 120, 240]}
numerics: {method: front-tracking}
