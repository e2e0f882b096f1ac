# A chain in the manner of the report's bridging runs: each step keeps the changes before it.
cumulative: true
variants:
  no FIS: ../east_no_fis.yaml
  + period CPUE: {observations.cpue.file: ../../../data/ling/east/cpue_period.csv}
  + M fixed: {stocks.ling.natural_mortality: 0.23}
  + 2 fewer YCS:
    stocks.ling.recruitment.strengths.years: [1969-1977, 1983-2010]
    stocks.ling.recruitment.strengths.standardise: [1969-1977, 1983-2010]
