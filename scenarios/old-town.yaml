# The lanes of a made-up old town, on the evening of a festival. The map is in longitude and
# latitude, as QGIS writes it: lines are corridors, and points are gates and squares.
# It needs the extra `maps`.
description: A festival in the lanes of an old town, from a GeoJSON map
units: si

map:
  file: old-town.geojson
  join: 1                       # ends within a metre of each other, or of a line, are joined
  defaults: {width: 3, density: 0.3}      # for lines without those properties
