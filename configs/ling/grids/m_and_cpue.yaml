# The eastern stock under each natural mortality and each CPUE series.
scenario: ../east_m023.yaml
vary:
  stocks.ling.natural_mortality: [0.2, 0.23, 0.28]
  cpue:
    base: {}
    period: {observations.cpue.file: ../../../data/ling/east/cpue_period.csv}
    linkall: {observations.cpue.file: ../../../data/ling/east/cpue_linkall.csv}
