extends: carpenter.yaml
name: Carpenter, state-space, with the penalty
penalties:
  variance_ratio:
    form: ratio_walls
    of: [observations.cpue.extra_variance, stocks.carpenter.process_error.variance]
    centre: unpenalised
