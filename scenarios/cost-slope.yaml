# Does it help if people mind crowding more? The crowd is that of three-groups.
#   hughes sweep cost-slope.yaml
format: 1
description: Evacuation time against the slope of the affine cost, on three-groups.

crowd:
  - {span: [-0.8, -0.5], density: 0.8125}
  - {span: [-0.3, 0.3], density: 0.625}
  - {span: [0.4, 0.75], density: 0.875}

cost: {law: affine, slope: 1}   # 1 + slope * density; at slope 0 all take the nearest exit

vary:
  cost.slope: 0:10:41
