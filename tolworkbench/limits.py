"""Defines the sizes above which input is refused. docs/limits.md states them for users."""

MOST_PARTS = 5000
MOST_POSES = 5000
MOST_SAMPLES = 100_000_000
MOST_SPEC_CHARACTERS = 500

# A table is copied to a FreeCAD spreadsheet, which ends at row 16,384.
MOST_TABLE_ROWS = 16_000
MOST_TABLE_COLUMNS = 100
MOST_TABLE_CELLS = 500_000
MOST_TABLE_BYTES = 5_000_000
MOST_UNPACKED_BYTES = 25_000_000
MOST_LAYOUT_ROWS = 400

# The time to solve the play of one set of loops grows as its number of fits × its redundancy².
MOST_COUPLING = 20_000_000
# The time for an allocation grows with the cube of the number of free tolerances.
MOST_VARIABLES = 600
# The mates of one set of loops are weighed against each other with dense matrices.
MOST_MATED_PARTS = 600
