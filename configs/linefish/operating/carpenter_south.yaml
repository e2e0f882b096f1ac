# The truth behind the stand-in data: the paper's posterior medians, with invented catches.
#   aspm simulate configs/linefish/operating/carpenter_south.yaml --given --new-recruitment --out drawn
extends: ../carpenter_south.yaml
name: Carpenter, south, operating model
seed: 2012
set:
  stocks.carpenter.unfished_biomass: 23335
  stocks.carpenter.production.r: 0.149
  stocks.carpenter.initial_depletion: 0.182
  stocks.carpenter.process_error.variance: 0.00097
  observations.cpue_sw.q: 0.015
  observations.cpue_sw.extra_variance: 0.00556
  observations.cpue_sc.q: 0.02
  observations.cpue_sc.extra_variance: 0.00562
