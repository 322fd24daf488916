"""Limits on input, well above real use. docs/scenario.md lists them."""

FILE_BYTES = 32_000_000
NESTING = 20
VALUES = 2_000_000  # in a YAML file, with its aliases expanded
POINTS = 500_000  # in all the tables of a scenario
GROUPS = 100_000
SECTIONS = 1000
DOORS = 1000
EXITS = 100
ROOMS = 2000
EXIT_NAME = 80  # characters
FEWEST_CELLS = 4
CELLS = 2**21
FEWEST_LEVELS = 16
DEFAULT_LEVELS = 512
LEVELS = 2**16
FRONTS = 2**22  # at one time
EVENTS = 1_000_000_000  # at levels that the user has set
SNAPSHOTS = 10_000
SNAPSHOT_CELLS = 20_000_000
STEPS = 500_000_000
CELL_UPDATES = 2e13
STUDY_RUNS = 1_000_000
LARGEST_NUMBER = 1e12
SMALLEST_SIZE = 1e-9
ROUNDS_TO_ZERO = 1e-100
