extends: east_est_m.yaml
name: East, uniform M
stocks:
  ling:
    natural_mortality: {prior: uniform}
