extends: east_m023.yaml
name: East, M=0.28
stocks:
  ling:
    natural_mortality: 0.28
