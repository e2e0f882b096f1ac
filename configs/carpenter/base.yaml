# Carpenter, western and south-western Cape: what the 16 scenarios share.
# Model and data from Geromont and Butterworth (2011); see ../../data/carpenter/README.md.
format: 1
name: Carpenter base
units: {biomass: t, weight: g, length: mm}
years: 1985-2010

stocks:
  carpenter:
    ages: 1-20
    unfished_biomass: {start: 20000, bounds: [2000, 60000]}
    natural_mortality: 0.2
    growth: {form: von_bertalanffy, linf: 619, k: 0.06, t0: -4.5, cv: 0.05}
    # The paper prints a = 0.0002, which makes a 300 mm fish weigh 3.5 kg. This value is that of
    # Winker et al. It scales the numbers of fish and nothing else.
    weight: {form: power, a: 0.00004, b: 2.924, at_age: mean_length}
    maturity: {form: logistic, a50: 4, width: 1}
    recruitment:
      form: beverton_holt
      steepness: {start: 0.6, bounds: [0.21, 0.95]}
    fishing: {equation: pope}
    initial: {depletion: 0.3, equation: baranov}

fleets:
  linefish:
    catch: ../../data/carpenter/catch.csv
    selectivity:
      form: logistic
      a50: {start: 5, bounds: [1, 10]}
      width: {start: 1, bounds: [0.05, 5]}
      slope: {start: -0.1, bounds: [-1, 0]}
      slope_from: 10

observations:
  cpue:
    kind: index
    fleet: linefish
    file: ../../data/carpenter/cpue.csv
    cv_as_log_sd: true
    extra_sd: profiled
  lengths:
    kind: length_composition
    fleet: linefish
    file: ../../data/carpenter/lengths.csv
    bins: {labels: centre, first: 220, last: 480}
    likelihood: {form: lognormal, weighting: observed}
    weight: 0.1

projection: {years: 20, catches: [0]}
