format: 1
name: Stored
simulated: all the tables are made up
stocks:
  s:
    ages: 1-6
    unfished_biomass:
      start: 1000
      bounds: [200, 5000]
      prior: log_uniform
    natural_mortality:
      start: 0.25
      prior: {form: lognormal, median: 0.25, cv: 0.1}
    growth: {form: von_bertalanffy, linf: 60, k: 0.3, t0: -0.5}
    weight: {form: power, a: 1.0e-05, b: 3}
    maturity:
      by_age: {1: 0, 2: 0.3, 3: 1}
    recruitment:
      form: beverton_holt
      steepness: 0.7
      deviations: {years: 2003-2006, sigma: 0.4}
fleets:
  f:
    catch: inputs/catch.csv
    selectivity:
      form: logistic
      a50:
        start: 3
        bounds: [1, 5]
      width: 0.6
observations:
  cpue: {kind: index, file: inputs/cpue.csv, fleet: f}
  ages: {kind: age_composition, file: inputs/ages.csv, fleet: f}
projection:
  years: 5
  catches: [80]
