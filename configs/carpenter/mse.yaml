# Management procedures for carpenter. The operating models are the scenarios whose objective is
# within 9 of the best of their kind (with or without residuals), less SC3a and SC3c, which are
# all but copies of SC1a and SC1c. The paper proposes no procedures, so these are examples.
format: 1
name: Carpenter procedures
seed: 2011
years: 20
replicates: 500

operating_models:
  SC1a: sc1a.yaml
  SC1c: sc1c.yaml
  SC2a: sc2a.yaml
  SC2c: sc2c.yaml
  SC3d: sc3d.yaml
  SC4b: sc4b.yaml
  SC4c: sc4c.yaml
  SC4d: sc4d.yaml

recruitment: {form: lognormal, sigma: 0.5}
implementation_log_sd: 0.1
last_catch: 110  # the mean of 2006-2010
limit: 0.1

procedures:
  constant 110: {form: constant, catch: 110}
  constant 200: {form: constant, catch: 200}
  slope:
    <<: &steady {max_increase: 0.15, max_decrease: 0.25, min_catch: 10}
    form: index_slope
    gain: 1.5
  target: {<<: *steady, form: index_target, catch: 300, target_years: 1990-2000, closure: 0.4}
  status: {<<: *steady, form: status_rule, rule: "10:40:40", catch: 250, log_sd: 0.3}
