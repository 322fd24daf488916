# The room with two passages from the paper on the package hughes2d, by T. Girard.
#   hughes simulate two-passages.yaml
#   hughes convergence two-passages.yaml
format: 1
description: A room with two passages, in two dimensions and without units.
units: dimensionless

floor:
  polygon: [[0, 0], [10, 0], [10, 3], [12, 3], [12, 4], [10, 4], [10, 7], [0, 7],
            [0, 4], [-2, 4], [-2, 3], [0, 3]]

exits:
  west: {line: [[-2, 3], [-2, 4]]}
  east: {line: [[12, 3], [12, 4]]}

crowd:
  - {circle: [7, 2.5, 2.4], density: 0.7}   # x, y and the radius

speed: greenshields
cost: {law: affine, slope: 5}
