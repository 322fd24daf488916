# A made-up station, in the form that transit agencies publish: a GTFS feed with pathways.
# A feed has no people and no capacities, and often no widths, so they are given here.
description: A metro station, from the pathways of a GTFS feed
units: si
speed: sfpe
cost: queue-time

gtfs:
  folder: metro-feed
  station: Harbour Square
  defaults:
    width: 3                                            # for pathways with no min_width
    stairs: {riser: 0.17, tread: 0.29, speed_factor: 1}   # as SFPE has it; 0.72 is safer upward
    escalator: {speed: 0.5, capacity: 75 persons/min}   # without this, they stand still
    gate: {capacity: 200 persons/min}                   # of a whole row of gates

corridors:                      # by their pathway_id
  platform-west: {people: 250}
  platform-east: {people: 250}
