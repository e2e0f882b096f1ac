extends: east_m023.yaml
name: East, period CPUE, M=0.23
observations:
  cpue: {file: ../../data/ling/east/cpue_period.csv}
