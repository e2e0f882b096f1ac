extends: sc4b.yaml
name: SC4c
description: Carpenter with priors on M, steepness and initial depletion
stocks:
  carpenter:
    natural_mortality: {prior: {form: flat_normal, mean: 0.2, sd: 0.03}}
    recruitment:
      steepness: {prior: {form: flat_normal, mean: 0.6, sd: 0.15}}
    initial:
      depletion: {start: 0.3, bounds: [0.1, 1], prior: {form: flat_normal, mean: 0.3, sd: 0.15}}
