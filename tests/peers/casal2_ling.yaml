# Chatham Rise ling (New Zealand LIN 3&4), as Casal2 fits it. The data stay in the shared folder.
name: Chatham Rise ling
units: {biomass: t, weight: t, length: cm}
years: 1972-2014

stocks:
  ling:
    ages: 3-25
    sexes: 2
    unfished_biomass: {start: 125000, bounds: [30000, 500000], prior: log_uniform}
    natural_mortality: {start: 0.1463336, bounds: [0.01, 0.6]}
    growth:
      form: von_bertalanffy
      linf: {female: 156.4, male: 113.9}
      k: {female: 0.083, male: 0.127}
      t0: {female: -0.74, male: -0.70}
      cv: 0.1
    weight: {form: power, a: {female: 1.14e-9, male: 1.00e-9}, b: {female: 3.318, male: 3.354}}
    maturity:
      file: ../../../shared/peers/casal2/ling_chatham_rise/inputs/maturity.csv
      columns: {value: proportion}
    steps:
      step1: {recruitment: true, mortality_share: 0.9, growth: 0.5}
      step2: {ageing: true, mortality_share: 0.1, growth: 0}
    spawning: {sexes: both, timing: {step: step2, fraction: 0.5, interpolation: linear}}
    fishing: {equation: pope, max_rate: 0.6}
    recruitment:
      form: beverton_holt
      steepness: 0.84
      lag: 4
      strengths:
        years: 1977-2014
        standardise: 1977-2014
        bounds: [0.01, 100]
        prior: {form: lognormal, mean: 1, cv: 0.7}
        1977: {start: 0.98}
        1978: {start: 1.57}
        1979: {start: 2.05}
        1980: {start: 1.02}
        1981: {start: 1.86}
        1982: {start: 1.17}
        1983: {start: 1.15}
        1984: {start: 0.95}
        1985: {start: 0.57}
        1986: {start: 0.71}
        1987: {start: 0.80}
        1988: {start: 0.67}
        1989: {start: 0.54}
        1990: {start: 0.57}
        1991: {start: 0.84}
        1992: {start: 1.08}
        1993: {start: 0.76}
        1994: {start: 0.71}
        1995: {start: 0.57}
        1996: {start: 0.54}
        1997: {start: 0.69}
        1998: {start: 1.19}
        1999: {start: 2.10}
        2000: {start: 1.48}
        2001: {start: 1.50}

fleets:
  trawl:
    catch:
      file: ../../../shared/peers/casal2/ling_chatham_rise/inputs/catch.csv
      where: {fishery: FishingTrwl}
    step: step1
    selectivity:
      form: double_normal
      peak:
        female: {start: 9, bounds: [1, 20]}
        male: {start: 9, bounds: [1, 20]}
      left:
        female: {start: 3, bounds: [1, 50]}
        male: {start: 3, bounds: [1, 50]}
      right:
        female: {start: 10, bounds: [1, 200]}
        male: {start: 10, bounds: [1, 200]}
  line:
    catch:
      file: ../../../shared/peers/casal2/ling_chatham_rise/inputs/catch.csv
      where: {fishery: FishingLine}
    step: step1
    selectivity:
      form: logistic
      a50: {start: 11.1, bounds: [1, 20]}
      ato95: {start: 3.4, bounds: [1, 200]}

observations:
  chatTANbiomass:
    kind: index
    file: ../../../shared/peers/casal2/ling_chatham_rise/inputs/index.csv
    columns: {index: value}
    timing: &survey {step: step1, fraction: 0.2, interpolation: linear}
    selectivity:
      form: double_normal
      peak:
        female: {start: 9, bounds: [1, 20]}
        male: {start: 4.92260166, bounds: [1, 20]}
      left:
        female: {start: 3, bounds: [1, 50]}
        male: {start: 1.50131777, bounds: [1, 50]}
      right:
        female: {start: 10, bounds: [1, 200]}
        male: {start: 199.999999, bounds: [1, 200]}
    q: {start: 0.0867659185, bounds: [0.02, 0.30], prior: {form: lognormal, mean: 0.13, cv: 0.7}}
    extra_sd: 0.15
    extra_adds_to: squared_cv
    predicts: mean
  Tangaroa_propn_at_age_Jan:
    kind: age_composition
    file: &ages ../../../shared/peers/casal2/ling_chatham_rise/inputs/age_composition.csv
    where: {series: Tangaroa_propn_at_age_Jan}
    timing: *survey
    selectivity: {same_as: observations.chatTANbiomass.selectivity}
    bins: {below: drop}
    likelihood: &as_given {form: multinomial, rescale_observed: false}
  trawl_propn_at_age:
    kind: age_composition
    file: *ages
    where: {series: trawl_propn_at_age}
    fleet: trawl
    bins: {below: drop}
    likelihood: *as_given
  longline_propn_at_age:
    kind: age_composition
    file: *ages
    where: {series: longline_propn_at_age}
    fleet: line
    bins: {below: drop}
    likelihood: *as_given
  longline_propn_at_length:
    kind: length_composition
    file: ../../../shared/peers/casal2/ling_chatham_rise/inputs/length_composition.csv
    columns: {length: length_lower_cm}
    fleet: line
    bins: {labels: lower_edge, below: drop}
    likelihood: {form: multinomial, rescale_observed: false, floor: 1e-4}

penalties:
  mean_strength: {form: mean, of: stocks.ling.recruitment.strengths, years: 1972-2014, weight: 6}
