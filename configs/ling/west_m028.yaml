extends: west_base.yaml
name: West, M=0.28
stocks:
  ling:
    natural_mortality: 0.28
