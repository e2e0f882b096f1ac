"""The largest input that is accepted. Each limit is far above any real assessment."""

YEARS = 2_000
AGES = 300
BINS = 1_000
STEPS = 24
PARAMETERS = 10_000
GRID_CELLS = 100_000
TABLE_BYTES = 200_000_000
YAML_BYTES = 5_000_000
YAML_DEPTH = 40
YAML_ENTRIES = 200_000
EXTENDS_DEPTH = 50
