extends: base.yaml
name: SC3c
description: Carpenter from 50% of K, steepness estimated, recruitment residuals
stocks:
  carpenter:
    initial: {depletion: 0.5}
    recruitment:
      deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
