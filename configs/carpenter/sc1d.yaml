extends: base.yaml
name: SC1d
description: Carpenter from 30% of K, steepness 0.6, recruitment residuals
stocks:
  carpenter:
    recruitment:
      steepness: 0.6
      deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
