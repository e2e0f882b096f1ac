extends: west_base.yaml
name: West, M=0.2
stocks:
  ling:
    natural_mortality: 0.2
