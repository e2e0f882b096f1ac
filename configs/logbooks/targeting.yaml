# For `aspm cpue`: one species of a mixed line fishery that has turned towards it over the years.
format: 1
name: Simulated line CPUE
simulated: The trips are invented.

records: ../../data/logbooks/line_trips.csv
formula: >
  log(bream / hours) ~ year + cc(month, df=4, lower_bound=0, upper_bound=12) + vessel
  + cr(pc1, df=4)
targeting:
  species: [bream, grouper, wrasse, snapper, croaker, gurnard, flathead]
