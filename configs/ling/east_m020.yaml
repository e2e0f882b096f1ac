extends: east_m023.yaml
name: East, M=0.2
stocks:
  ling:
    natural_mortality: 0.2
