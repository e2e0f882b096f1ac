# What the eastern and western pink ling share. Settings marked [R] are from Cordue (2018).
# The report is silent on the rest, which are our own choices.
format: 1
simulated: >-
  partly. Catches before 2013 are invented, and the CPUE and all lengths and ages are simulated.
  Only the survey index and the catches of 2013-2018 are real
units: {biomass: t, weight: t, length: cm}
years: 1970-2018

stocks:
  ling:
    ages: 1-30  # [R]
    sexes: 2  # [R]
    unfished_biomass: {start: 10000, bounds: [2000, 40000], prior: log_uniform}  # females [R]
    growth:  # estimated by sex [R]
      form: von_bertalanffy
      linf:
        female: &linf {start: 120, bounds: [80, 220]}
        male: *linf
      k:
        female: &k {start: 0.15, bounds: [0.03, 0.5]}
        male: *k
      t0:
        female: &t0 {start: -0.5, bounds: [-4, 0.5]}
        male: *t0
      cv: {start: 0.12, bounds: [0.03, 0.3]}
    weight: {form: power, a: 2.93e-9, b: 3.139}  # [R]
    maturity: {form: logistic, a50: 5, ato95: 2}  # [R]
    steps:
      year: {ageing: true, recruitment: true, mortality_share: 1, growth: 0}
    spawning:
      timing: {fraction: 0.5, interpolation: linear}  # mid-year [R]
    fishing: {equation: pope, max_rate: 0.7}
    recruitment:
      form: beverton_holt
      steepness: 0.75  # [R]
      strengths:
        labelled_by: spawning
        bounds: [0.01, 100]
        prior: {form: lognormal, mean: 1, log_sd: 0.7}  # [R]

projection:
  years: 32
  recruitment: {form: resampled, first_year: 2013}  # [R]
  rules: ["20:35:48"]  # [R]
  report_years: [2021, 2028]
  below: [0.2, 0.3]
  at_least: [0.48]
