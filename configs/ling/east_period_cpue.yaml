extends: east_est_m.yaml
name: East, period CPUE
observations:
  cpue: {file: ../../data/ling/east/cpue_period.csv}
