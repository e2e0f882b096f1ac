# For `aspm discards`: multipliers by fleet and management period, applied to monthly landings.
format: 1
name: Simulated discards
simulated: The observer records and landings are invented.
seed: 1

observers: {file: ../../data/logbooks/observers.csv, date_order: day_first}
trips: {gap_days: 3, min_landing_kg: 50}
periods:                       # each lasts until the next starts
  no_limit: 2011-01-01
  trip_limit: 2013-10-01
  agreement: {start: 2016-05-01, end: 2019-12-31}
estimator: ratio_of_sums

landings:
  file: ../../data/logbooks/landings.csv
  otherwise: 1                 # nothing was discarded before the first period
