# A starter assessment. Replace the three tables with your own, then work down this file.
#   aspm check scenario.yaml    shows what was read, and the path of every parameter
#   aspm fit scenario.yaml      fits it
#
# Wherever the model takes a number, a plain number fixes it, and {start: ...} estimates it.
format: 1
name: Starter
simulated: the starter's tables are made up  # delete this line once the data are yours
units: {biomass: t, weight: kg, length: cm}

stocks:
  stock:
    ages: 1-15  # the last is a plus group
    unfished_biomass: {start: 40000, bounds: [1000, 200000]}  # spawning biomass, B0
    natural_mortality: 0.25  # or, say: {start: 0.25, prior: {form: lognormal, median: 0.25, cv: 0.2}}
    growth: {form: von_bertalanffy, linf: 70, k: 0.22, t0: -0.5, cv: 0.09}
    weight: {form: power, a: 1.1e-5, b: 3}  # kg from cm
    maturity: {form: logistic, a50: 4, ato95: 1.5}  # or a table: {by_age: {1: 0, 2: 0.3, 3: 1}}
    recruitment:
      form: beverton_holt
      steepness: 0.75
      deviations: {years: 1991-2020, sigma: 0.4}  # the year classes that the data can see
    # initial: {depletion: 0.6}  # if the stock was fished before the first catch

fleets:
  trawl:
    catch: ../../data/starter/catch.csv  # year,catch. Its years are the model's.
    selectivity:
      form: logistic
      a50: {start: 3, bounds: [0.5, 10]}
      ato95: {start: 2, bounds: [0.2, 10]}

observations:
  cpue:
    kind: index
    file: ../../data/starter/cpue.csv  # year,index,cv
    fleet: trawl  # a survey has its own `selectivity` and `timing` instead
  lengths:
    kind: length_composition
    file: ../../data/starter/lengths.csv  # year,length,count; or wide, either way round
    fleet: trawl
    bins: {labels: lower_edge}  # or centre
    sample_size: 100  # the effective size. `aspm reweight` tunes it.

projection:
  years: 15
  catches: [0, 800, 1200]
