# The invented truth behind the starter's tables:
#   aspm simulate configs/starter/operating/truth.yaml --given --new-recruitment --out drawn
extends: ../scenario.yaml
name: Starter, operating model
seed: 7
set:
  stocks.stock.unfished_biomass: 24000
  fleets.trawl.selectivity.a50: 3.5
  fleets.trawl.selectivity.ato95: 1.5
  observations.cpue.q: 0.001
