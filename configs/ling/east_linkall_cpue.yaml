extends: east_est_m.yaml
name: East, linkall CPUE
observations:
  cpue: {file: ../../data/ling/east/cpue_linkall.csv}
