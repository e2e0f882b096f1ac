format: 1
name: Stored production
simulated: all the tables are made up
stocks:
  s:
    unfished_biomass:
      start: 1000
      bounds: [200, 5000]
    production:
      form: schaefer
      r:
        start: 0.3
        prior: {form: lognormal, median: 0.3, log_sd: 0.3}
fleets:
  f: {catch: inputs/catch.csv}
observations:
  cpue: {kind: index, file: inputs/cpue.csv}
projection:
  years: 5
  catches: [80]
