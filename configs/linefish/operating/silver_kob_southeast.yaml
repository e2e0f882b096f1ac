# The truth behind the stand-in data: the paper's posterior medians, with invented catches.
#   aspm simulate configs/linefish/operating/silver_kob_southeast.yaml --given --new-recruitment --out drawn
extends: ../silver_kob_southeast.yaml
name: Silver kob, southeast, operating model
seed: 2015
set:
  stocks.silver_kob.unfished_biomass: 30543.5
  stocks.silver_kob.production.r: 0.141
  stocks.silver_kob.initial_depletion: 0.075
  stocks.silver_kob.process_error.variance: 0.00092
  observations.cpue_se.q: 0.024
  observations.cpue_se.extra_variance: 0.00522
