extends: base.yaml
name: SC3d
description: Carpenter from 50% of K, steepness 0.6, recruitment residuals
stocks:
  carpenter:
    initial: {depletion: 0.5}
    recruitment:
      steepness: 0.6
      deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
