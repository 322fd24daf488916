# Walking speeds and a crowd from CSV files. speed-law.png shows the fit to the speeds.
# corridor-speeds.csv holds nine steady runs in a 1.8 m corridor, computed from the
# Forschungszentrum Juelich trajectories in PedPy's demo data. counted-crowd.csv is made up.
format: 1
description: Laboratory walking speeds and a counted crowd, from CSV files.
units: si

corridor: {span: [0, 40], width: 1.8}
speed: {law: measured, file: corridor-speeds.csv, jam_density: 5.4}

crowd:
  - {file: counted-crowd.csv}           # the density is linear between the rows

time: {snapshots: [0, 5, 10, 20]}
