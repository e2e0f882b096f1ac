extends: west_base.yaml
name: West, uniform M
stocks:
  ling:
    natural_mortality: {prior: uniform}
