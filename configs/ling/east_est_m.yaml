extends: east_m023.yaml
name: East, M estimated (reference)
stocks:
  ling:
    natural_mortality: {start: 0.2, bounds: [0.1, 0.35], prior: {form: normal, mean: 0.23, cv: 0.06}}
