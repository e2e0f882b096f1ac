# Redfish in Units 1 and 2, scenario 1 of Rademeyer and Butterworth (2014). The others extend it.
format: 1
name: Redfish 1
description: sigma_R = 0.4
units: {biomass: kt, weight: g, length: cm}
years: 1960-2009

stocks:
  mentella:
    <<: &redfish
      ages: 0-20
      lengths: {first: 1, last: 55}
      steps:
        year: {ageing: true, recruitment: true, mortality_share: 1, growth: 0}
      spawning:
        timing: {fraction: 0.25, interpolation: natural}
        averaging: separate
      fishing: {equation: baranov, max_rate: 5, shortfall_penalty: 12.5}
      recruitment:
        form: beverton_holt
        steepness: 0.67
        deviations: {years: 1961-2009, sigma: 0.4, bounds: [-8, 8]}
    unfished_biomass: {start: 1300, bounds: [20, 20000]}
    natural_mortality: 0.1
    growth:
      form: von_bertalanffy
      linf: 35.81
      k: 0.1458
      t0: 0
      cv: {start: 0.1, bounds: [0.03, 0.3]}
    weight: {form: power, a: 0.00944, b: 3.107, at_age: mean_length}
    maturity: {form: range, by: length, first: 24}
  fasciatus:
    <<: *redfish
    unfished_biomass: {start: 700, bounds: [20, 20000]}
    natural_mortality: 0.125
    growth:
      form: von_bertalanffy
      linf: 31.88
      k: 0.2213
      t0: 0
      cv: {same_as: stocks.mentella.growth.cv}
    weight: {form: power, a: 0.01106, b: 3.08, at_age: mean_length}
    maturity: {form: range, by: length, first: 22}

# Landings do not tell the species apart, so the share of fasciatus is estimated for each year.
fleets:
  unit1:
    catch: {file: ../../data/redfish/catch.csv, columns: {catch: unit1}}
    split:
      fasciatus:
        years: 1960-2009
        start: 0.40
        bounds: [0.001, 0.999]
        scale: linear
        prior: {form: normal, mean: 0.40, sd: 0.16}
    selectivity:
      form: logistic
      l50: {start: 28, bounds: [15, 45]}
      width: {start: 2, bounds: [0.3, 10]}
  unit2:
    catch: {file: ../../data/redfish/catch.csv, columns: {catch: unit2}}
    split:
      fasciatus:
        years: 1960-2009
        start: 0.53
        bounds: [0.001, 0.999]
        scale: linear
        prior: {form: normal, mean: 0.53, sd: 0.10}
    selectivity: {same_as: fleets.unit1.selectivity}

observations:
  mentella_unit1:
    <<: &survey
      kind: index
      file: ../../data/redfish/survey.csv
      timing: &september {fraction: 0.666666666666667}
      mature: true
      mean_weight_of: unit1  # the paper weighs survey fish as the commercial catch
      q_average: plain
      selectivity:
        by_length:
          10: &knot {start: 0.3, bounds: [1e-6, 1]}
          15: {start: 1, bounds: [1e-6, 1]}
          20: *knot
          25: *knot
          30: *knot
          35: *knot
          40: *knot
        between: linear
        below: exponential
        peak_at_one: true
    stocks: [mentella]
    where: {species: mentella, unit: 1}
    cv_as_log_sd: true
    extra_sd: {start: 0.8, bounds: [0, 1.5], scale: square}
  mentella_unit2:
    <<: *survey
    stocks: [mentella]
    where: {species: mentella, unit: 2}
    cv_as_log_sd: true
    extra_sd: {start: 0.3, bounds: [0, 1.5], scale: square}
  fasciatus_unit1:
    <<: *survey
    stocks: [fasciatus]
    where: {species: fasciatus, unit: 1}
    sd: {start: 0.8, bounds: [0.05, 1.5], scale: square}  # this series has no CVs
  fasciatus_unit2:
    <<: *survey
    stocks: [fasciatus]
    where: {species: fasciatus, unit: 2}
    cv_as_log_sd: true
    extra_sd: {start: 0.3, bounds: [0, 1.5], scale: square}

  mentella_unit1_lengths:
    <<: &survey_lengths
      kind: length_composition
      years: 1990-2009
      timing: *september
      bins: {labels: centre, first: 10, last: 45}
      likelihood: square_root
      weight: 0.01
    file: ../../data/redfish/survey_lengths_mentella_unit1.csv
    stocks: [mentella]
    selectivity: {same_as: observations.mentella_unit1.selectivity}
  mentella_unit2_lengths:
    <<: *survey_lengths
    file: ../../data/redfish/survey_lengths_mentella_unit2.csv
    stocks: [mentella]
    selectivity: {same_as: observations.mentella_unit2.selectivity}
  fasciatus_unit1_lengths:
    <<: *survey_lengths
    file: ../../data/redfish/survey_lengths_fasciatus_unit1.csv
    stocks: [fasciatus]
    selectivity: {same_as: observations.fasciatus_unit1.selectivity}
  fasciatus_unit2_lengths:
    <<: *survey_lengths
    file: ../../data/redfish/survey_lengths_fasciatus_unit2.csv
    stocks: [fasciatus]
    selectivity: {same_as: observations.fasciatus_unit2.selectivity}

  unit1_lengths:
    <<: &commercial_lengths
      kind: length_composition
      timing: 0.5
      pool_by: abundance
      bins: {labels: centre, first: 20, last: 45}
      likelihood: square_root
      weight: 0.02  # the published figures need these counted twice
    file: ../../data/redfish/commercial_lengths_unit1.csv
    fleet: unit1
  unit2_lengths:
    <<: *commercial_lengths
    file: ../../data/redfish/commercial_lengths_unit2.csv
    fleet: unit2

penalties:
  q:
    form: within
    of:
      - observations.mentella_unit1.q
      - observations.mentella_unit2.q
      - observations.fasciatus_unit1.q
      - observations.fasciatus_unit2.q
    lower: 0.2
    upper: 2
