extends: base.yaml
name: SC4a
description: Carpenter with M estimated and selectivity fixed
stocks:
  carpenter:
    natural_mortality: {start: 0.2, bounds: [0.05, 0.6]}
fleets:
  linefish:
    selectivity:
      by_age: {1: 0, 2: 0.01, 3: 0.02, 4: 0.05, 5: 0.13, 6: 0.29, 7: 0.52, 8: 0.75, 9: 0.89,
               10: 0.96, 11: 0.98, 12: 0.99, 13: 1}
