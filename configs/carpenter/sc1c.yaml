extends: base.yaml
name: SC1c
description: Carpenter from 30% of K, steepness estimated, recruitment residuals
stocks:
  carpenter:
    recruitment:
      deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
