"""The sizes past which input is refused at once. docs/limits.md states them for users."""

MOST_PARTS = 5000
MOST_POSES = 5000
MOST_SAMPLES = 100_000_000
MOST_SPEC_CHARACTERS = 500

# A table is copied to a spreadsheet of FreeCAD's, which ends at row 16,384.
MOST_TABLE_ROWS = 16_000
MOST_TABLE_COLUMNS = 100
MOST_TABLE_CELLS = 500_000
MOST_TABLE_BYTES = 5_000_000
MOST_UNPACKED_BYTES = 25_000_000
MOST_LAYOUT_ROWS = 400

# The play of one set of loops takes time in proportion to its fits times its redundancy squared.
MOST_COUPLING = 20_000_000
# Allocation's work grows with the cube of its free tolerances.
MOST_VARIABLES = 600
