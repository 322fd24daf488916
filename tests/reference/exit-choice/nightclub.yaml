units: si
speed: sfpe
places:
  front: [15.8, 0]
  bar-exit: [6.2, 4.3]
  stage-exit: [30.4, 5.4]
  kitchen-exit: [6.2, 9.2]
  entry: [15.8, 4.3]
  main-bar: [10.5, 2.2]
  bar-east: [13.5, 4.2]
  between-bars: [14.8, 9.5]
  dart: [10, 12]
  kitchen: [7.5, 9.1]
  behind-dance: [19, 8]
  dance: [24.5, 8.5]
  centre: [21.5, 10.5]
  stage: [28.5, 10]
  stage-door: [27.8, 5.6]
  sunroom: [22.5, 2.8]
  platform: [23, 13.5]
  hallway: [18.2, 15.5]
corridors:
  entry_front:
    from: entry
    to: front
    width: 2
    doors:
    - {at: 1.4, door_width: 0.91}
  behind-dance_entry:
    from: behind-dance
    to: entry
    width: 2.5
    doors:
    - {at: to, door_width: 1.0}
  bar-east_entry:
    from: bar-east
    to: entry
    width: 2
    doors:
    - {at: to, door_width: 0.91}
  main-bar_bar-exit: {from: main-bar, to: bar-exit, width: 3}
  bar-east_main-bar: {from: bar-east, to: main-bar, width: 3}
  between-bars_bar-east: {from: between-bars, to: bar-east, width: 2}
  behind-dance_between-bars: {from: behind-dance, to: between-bars, width: 5}
  between-bars_dart: {from: between-bars, to: dart, width: 2.5}
  between-bars_kitchen:
    from: between-bars
    to: kitchen
    width: 2
    doors:
    - {at: 1.5, door_width: 0.91}
  dart_kitchen:
    from: dart
    to: kitchen
    width: 2
    doors:
    - {at: to, door_width: 0.6}
    via:
    - [6.8, 10.6]
  kitchen_kitchen-exit: {from: kitchen, to: kitchen-exit, width: 2}
  dance_behind-dance: {from: dance, to: behind-dance, width: 6}
  centre_behind-dance: {from: centre, to: behind-dance, width: 3}
  centre_dance: {from: centre, to: dance, width: 3}
  dance_stage-door: {from: dance, to: stage-door, width: 3}
  stage_stage-door: {from: stage, to: stage-door, width: 2}
  stage-door_stage-exit: {from: stage-door, to: stage-exit, width: 2.4}
  sunroom_behind-dance: {from: sunroom, to: behind-dance, width: 4}
  sunroom_stage-door: {from: sunroom, to: stage-door, width: 3}
  platform_hallway:
    from: platform
    to: hallway
    width: 2
    doors:
    - {at: to, door_width: 1.2}
  platform_dance:
    from: platform
    to: dance
    width: 2
    doors:
    - {at: from, door_width: 1.4}
    via:
    - [27.3, 12.6]
  hallway_behind-dance: {from: hallway, to: behind-dance, width: 1.6}
exits:
  front: {}
  bar-exit: {door_width: 0.91}
  stage-exit: {door_width: 0.91}
  kitchen-exit: {door_width: 0.91}
rooms:
- {at: stage, people: 4, capacity: 20}
- {at: stage-door, people: 14, capacity: 20}
- {at: dance, people: 28, capacity: 20}
- {at: platform, people: 8, capacity: 20}
- {at: sunroom, people: 7, capacity: 20}
- {at: behind-dance, people: 56, capacity: 20}
- {at: hallway, people: 9, capacity: 20}
- {at: between-bars, people: 24, capacity: 20}
- {at: dart, people: 24, capacity: 20}
- {at: entry, people: 17, capacity: 20}
- {at: main-bar, people: 32, capacity: 20}
- {at: centre, people: 6, capacity: 20}
observed: {exits: {front: 117, bar-exit: 71, stage-exit: 23, kitchen-exit: 18}}
