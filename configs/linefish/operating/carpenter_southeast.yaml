# The truth behind the stand-in data: the paper's posterior medians, with invented catches.
#   aspm simulate configs/linefish/operating/carpenter_southeast.yaml --given --new-recruitment --out drawn
extends: ../carpenter_southeast.yaml
name: Carpenter, southeast, operating model
seed: 2013
set:
  stocks.carpenter.unfished_biomass: 23588.8
  stocks.carpenter.production.r: 0.164
  stocks.carpenter.initial_depletion: 0.12
  stocks.carpenter.process_error.variance: 0.00208
  observations.cpue_se.q: 0.023
  observations.cpue_se.extra_variance: 0.01109
