# South Atlantic albacore, with the state-space model and priors of Meyer and Millar (1999).
# The data stay in the shared folder.
name: Albacore, state-space
units: {biomass: kt}

stocks:
  albacore:
    production:
      form: schaefer
      r: {start: 0.3, bounds: [0.01, 1.2], prior: {form: lognormal, log_mean: -1.38, log_sd: 0.509978}}
    unfished_biomass:
      start: 250
      bounds: [10, 1000]
      prior: {form: lognormal, log_mean: 5.042905, log_sd: 0.515686}
    process_error:
      variance: {start: 0.005, prior: {form: inverse_gamma, shape: 3.785518, scale: 0.010223}}

fleets:
  longline: {catch: ../../../shared/cases/albacore/catch.csv}

observations:
  cpue:
    kind: index
    file: ../../../shared/cases/albacore/cpue.csv
    q: {start: 0.25, bounds: [0.01, 2], prior: {form: inverse_gamma, shape: 0.001, scale: 0.001}}
    variance: {start: 0.01, prior: {form: inverse_gamma, shape: 1.708603, scale: 0.008613854}}
