# The paper's model and priors for this stock (Winker et al.). Its series are not public, so the
# data are stand-ins drawn by operating/carpenter_south.yaml.
format: 1
name: Carpenter, south
simulated: catches are invented and the CPUE is simulated, since the paper's series are not public

stocks:
  carpenter:
    production:
      form: schaefer
      r: {start: 0.2, prior: {form: lognormal, log_mean: -1.746, log_sd: 0.266}}
    unfished_biomass: {start: 30000, prior: &vague {form: inverse_gamma, shape: 0.001, scale: 0.001}}
    initial_depletion: {start: 0.15, prior: {form: lognormal, log_mean: -1.897, log_sd: 0.385}}
    process_error:
      start: -2
      variance: {start: 0.005, prior: *vague}

fleets:
  line:
    catch: {file: &catch ../../data/linefish/simulated/carpenter_south_catch.csv, columns: {catch: line}}
  trawl:
    catch: {file: *catch, columns: {catch: trawl}}
    catch_multiplier: 2.61  # for discards

observations:
  cpue_sw:
    kind: index
    file: ../../data/linefish/simulated/carpenter_south_cpue_sw.csv
    q: {start: 0.01, bounds: [4.539993e-5, 7.389056], prior: log_uniform}  # ln q from -10 to 2
    extra_variance: {start: 0.02, prior: *vague}
  cpue_sc:
    kind: index
    file: ../../data/linefish/simulated/carpenter_south_cpue_sc.csv
    q: {start: 0.01, bounds: [4.539993e-5, 7.389056], prior: log_uniform}  # ln q from -10 to 2
    extra_variance: {start: 0.02, prior: *vague}

reference_points:
  biomass_ratios: [[2011, 2000]]
