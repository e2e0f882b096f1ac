# The truth behind the stand-in data: the paper's posterior medians, with invented catches.
#   aspm simulate configs/linefish/operating/silver_kob_south.yaml --given --new-recruitment --out drawn
extends: ../silver_kob_south.yaml
name: Silver kob, south, operating model
seed: 2014
set:
  stocks.silver_kob.unfished_biomass: 107285
  stocks.silver_kob.production.r: 0.097
  stocks.silver_kob.initial_depletion: 0.087
  stocks.silver_kob.process_error.variance: 0.001
  observations.cpue_sw.q: 0.006
  observations.cpue_sw.extra_variance: 0.012
  observations.cpue_sc.q: 0.01
  observations.cpue_sc.extra_variance: 0.0146
