# South Atlantic albacore, with the observation-error estimator of Polacheck et al. (1993).
# The data stay in the shared folder.
name: Albacore, observation error
units: {biomass: kt}

stocks:
  albacore:
    production: {form: schaefer, r: {start: 0.5, bounds: [0.01, 1.2]}}
    unfished_biomass: {start: 400, bounds: [10, 1000]}

fleets:
  longline: {catch: ../../../shared/cases/albacore/catch.csv}

observations:
  cpue: {kind: index, file: ../../../shared/cases/albacore/cpue.csv, sd: profiled}
