extends: base.yaml
name: SC4b
description: Carpenter with M estimated and flat-topped selectivity
stocks:
  carpenter:
    natural_mortality: {start: 0.2, bounds: [0.05, 0.6]}
fleets:
  linefish:
    selectivity: {slope: 0}
