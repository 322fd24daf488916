"""The colours that figures and pages share."""

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
TARGET = "#B00020"
PERSON, WALKER = "#333333", "#FF3D7F"
QUEUE = "#FDE725"  # the densest colour of the density map
BOTTLENECK, LONG_QUEUE = "#D7191C", "#B36B00"
TURNING, SMOKE = COLOURS[1], "#4D4D4D"
ESCALATOR = "#7B3294"
