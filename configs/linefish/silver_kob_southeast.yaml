# The paper's model and priors for this stock (Winker et al.). Its series are not public, so the
# data are stand-ins drawn by operating/silver_kob_southeast.yaml.
format: 1
name: Silver kob, southeast
simulated: catches are invented and the CPUE is simulated, since the paper's series are not public

stocks:
  silver_kob:
    production:
      form: schaefer
      r: {start: 0.2, prior: {form: lognormal, log_mean: -1.551, log_sd: 0.258}}
    unfished_biomass: {start: 100000, prior: &vague {form: inverse_gamma, shape: 0.001, scale: 0.001}}
    initial_depletion: {start: 0.07, prior: {form: lognormal, log_mean: -2.659, log_sd: 0.385}}
    process_error:
      start: -2
      variance: {start: 0.005, prior: *vague}

fleets:
  line:
    catch: {file: &catch ../../data/linefish/simulated/silver_kob_southeast_catch.csv, columns: {catch: line}}
  trawl:
    catch: {file: *catch, columns: {catch: trawl}}
    catch_multiplier: 1.49  # for discards

observations:
  cpue_se:
    kind: index
    file: ../../data/linefish/simulated/silver_kob_southeast_cpue_se.csv
    q: {start: 0.01, bounds: [4.539993e-5, 7.389056], prior: log_uniform}  # ln q from -10 to 2
    extra_variance: {start: 0.02, prior: *vague}

reference_points:
  biomass_ratios: [[2011, 2000]]
