extends: base.yaml
name: SC2d
description: Carpenter from 10% of K, steepness 0.6, recruitment residuals
stocks:
  carpenter:
    initial: {depletion: 0.1}
    recruitment:
      steepness: 0.6
      deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
