# For `aspm cpue`: a trawl index. First run `aspm discards discards.yaml --out runs/discards`.
format: 1
name: Simulated trawl CPUE
simulated: The tows and observer records are invented.

records: ../../data/logbooks/tows.csv
formula: log(catch / hours) ~ year + month + day_night + depth + vessel
bins:
  depth: {min: 200, max: 750, width: 50}
vessels:
  min_years: 3
  blocks: [2000-2009, 2010-2019]     # most vessels were refitted in 2010,
  links: {2010: [V01, V02, V03]}     # but these were not
discards:
  file: runs/discards/multipliers.csv
  where: {fleet: trawl}
  otherwise: 1
