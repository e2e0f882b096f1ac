extends: base.yaml
name: SC2c
description: Carpenter from 10% of K, steepness estimated, recruitment residuals
stocks:
  carpenter:
    initial: {depletion: 0.1}
    recruitment:
      deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
