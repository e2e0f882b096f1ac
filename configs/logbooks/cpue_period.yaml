# For `aspm cpue`: the trawl index with an effect of each management period, in place of the
# observers' multipliers.
extends: cpue.yaml
name: Simulated trawl CPUE, with period effects
formula: log(catch / hours) ~ year + month + day_night + depth + vessel + period
discards: null
periods:
  no_limit: 2000-01-01
  trip_limit: 2013-10-01
  agreement: 2016-05-01
