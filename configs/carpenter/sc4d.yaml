extends: sc4c.yaml
name: SC4d
description: Carpenter with priors and recruitment residuals
stocks:
  carpenter:
    recruitment:
      deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
