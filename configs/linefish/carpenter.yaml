# The state-space Schaefer model and carpenter priors of Winker et al., without their penalty.
# Their series are not public. These real ones come from another assessment of another area
# (Geromont and Butterworth 2011), so the results cannot be compared with the paper's.
format: 1
name: Carpenter, state-space

stocks:
  carpenter:
    production:
      form: schaefer
      r: {start: 0.17, prior: {form: lognormal, log_mean: -1.746, log_sd: 0.266}}
    unfished_biomass: {start: 30000, prior: &vague {form: inverse_gamma, shape: 0.001, scale: 0.001}}
    initial_depletion: {start: 0.15, prior: {form: lognormal, log_mean: -1.897, log_sd: 0.385}}
    process_error:
      variance: {start: 0.02, prior: *vague}

fleets:
  linefish: {catch: ../../data/carpenter/catch.csv}

observations:
  cpue:
    kind: index
    file: ../../data/carpenter/cpue.csv
    cv_as_log_sd: true
    q: {start: 0.03, bounds: [4.539993e-5, 7.389056], prior: log_uniform}  # ln q from -10 to 2
    extra_variance: {start: 0.02, prior: *vague}

reference_points:
  biomass_ratios: [[2010, 2000]]
