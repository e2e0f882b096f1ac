# Chatham Rise hake (New Zealand HAK 4), as CASAL fits it. The data stay in the shared folder.
name: Chatham Rise hake
units: {biomass: t, weight: t, length: cm}
years: 1975-2012

stocks:
  hake:
    ages: 1-30
    unfished_biomass: {start: 44000, bounds: [10000, 250000], prior: log_uniform}
    natural_mortality: 0.19
    growth:
      form: schnute
      young_age: 1
      old_age: 20
      young_length: 24.5
      old_length: 104.8
      k: 0.131
      shape: 1.70
      cv: 0.1
    weight: {form: power, a: 2.0e-9, b: 3.288}
    maturity:
      file: ../../../shared/peers/casal2/hake_chatham_rise/inputs/maturity.csv
      columns: {value: proportion}
    steps:
      step1: {recruitment: true, mortality_share: 0.42, growth: 0.25}
      step2: {mortality_share: 0.25, growth: 0.5}
      step3: {ageing: true, mortality_share: 0.33, growth: 0}
    spawning:
      timing: &halfway {step: step1, fraction: 0.5, interpolation: linear}
    fishing: {equation: pope, max_rate: 0.7}
    recruitment:
      form: beverton_holt
      steepness: 0.9
      strengths:
        labelled_by: spawning
        years: 1974-2011
        standardise: 1975-2009
        bounds: [0.01, 100]
        prior: {form: lognormal, mean: 1, cv: 1.1}
        1974: 1
        2010: 1
        2011: 1

fleets:
  west:
    catch:
      file: ../../../shared/peers/casal2/hake_chatham_rise/inputs/catch.csv
      where: {fishery: chatFwest}
    step: step1
    selectivity: &domed
      form: double_normal
      peak: {start: 6, bounds: [1, 25]}
      left: {start: 3, bounds: [1, 50]}
      right: {start: 10, bounds: [1, 200]}
  east:
    catch:
      file: ../../../shared/peers/casal2/hake_chatham_rise/inputs/catch.csv
      where: {fishery: chatFeast}
    step: step1
    selectivity: *domed

observations:
  chatTANbiomass:
    kind: index
    file: &indices ../../../shared/peers/casal2/hake_chatham_rise/inputs/index.csv
    where: {series: chatTANbiomass}
    columns: {index: value}
    timing: &survey {step: step1, fraction: 1, interpolation: linear}
    selectivity:
      form: double_normal
      peak: {start: 6, bounds: [1, 25], prior: {form: normal, mean: 8, sd: 1}}
      left: {start: 3, bounds: [1, 50], prior: {form: normal, mean: 10, sd: 500}}
      right: {start: 10, bounds: [1, 200], prior: {form: normal, mean: 10, sd: 500}}
    q: {profiled: true, bounds: [0.01, 0.40], prior: {form: lognormal, mean: 0.16, cv: 0.79}}
    extra_sd: 0.20
    extra_adds_to: squared_cv
    predicts: mean
  CPUE_east:
    kind: index
    file: *indices
    where: {series: CPUE_east}
    columns: {index: value}
    fleet: east
    timing: *halfway
    q: {profiled: true, bounds: [1e-8, 1e-2], prior: log_uniform}
    extra_sd: 0.17
    extra_adds_to: squared_cv
    predicts: mean
  chatTANage:
    <<: &ages
      kind: age_composition
      file: ../../../shared/peers/casal2/hake_chatham_rise/inputs/age_composition.csv
      bins: {below: drop}
      ageing_error: {cv: 0.08}
      likelihood: {form: multinomial, rescale_observed: false}
    where: {series: chatTANage}
    timing: *survey
    selectivity: {same_as: observations.chatTANbiomass.selectivity}
  chatOBSwst: {<<: *ages, where: {series: chatOBSwst}, fleet: west}
  chatOBSest: {<<: *ages, where: {series: chatOBSest}, fleet: east}

penalties:
  smooth_strengths:
    form: smooth
    of: stocks.hake.recruitment.strengths
    years: 1974-1983
    weight: 100
