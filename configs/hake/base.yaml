# Cape hake: the structure of de Moor and Rademeyer (2010), Appendix II, on simulated data.
# Equation numbers are the paper's. Fish are removed by number, which is the consistent reading of
# II.7; as_printed.yaml follows the printed one.
format: 1
name: Hake, Beverton-Holt
simulated: the paper prints no data, so catches are invented and every observation is simulated
units: {biomass: kt, weight: g, length: cm}
years: 1917-2009

stocks:
  paradoxus:
    ages: 0-15
    sexes: 2
    lengths: {first: 3, last: 105, labels: lower_edge}
    unfished_biomass: {start: 2000, bounds: [33, 8100]}  # females
    natural_mortality:  # II.44
      female:
        form: hyperbolic
        first: 2
        last: 5
        at_first: {start: 0.5, bounds: [0.2, 1], phase: 2}
        at_last: {start: 0.25, bounds: [0.1, 0.5], phase: 2}
      male:
        same_as: stocks.paradoxus.natural_mortality.female
        times: {start: 1, bounds: [0.01, 5], phase: 2}
    growth:
      form: von_bertalanffy
      distribution: lognormal
      reference_age: 5
      reference_length:
        female: {start: 50, bounds: [30, 60]}
        male: {start: 50, bounds: [30, 60]}
      k:
        female: {start: 0.1, bounds: [5e-05, 0.2]}
        male: {start: 0.1, bounds: [5e-05, 0.2]}
      t0:
        female: {start: -1, bounds: [-10, -0.01]}
        male: {start: -1, bounds: [-10, -0.01]}
      sd:  # II.10
        between: linear
        by_age:
          0:
            female: {start: 3, bounds: [1, 100]}
            male: {start: 3, bounds: [1, 100]}
          1:
            female: {start: 5, bounds: [1, 100]}
            male: {start: 5, bounds: [1, 100]}
          14:
            female: {start: 9, bounds: [1, 100]}
            male: {start: 9, bounds: [1, 100]}
    weight:
      form: power
      a: {female: 0.005836, male: 0.007541}
      b: {female: 3.065, male: 2.988}
      at_age: key
    maturity:
      form: logistic
      l50: {female: 42.24, male: 28.63}
      width: {female: 4.46, male: 5.07}
    spawning: {averaging: separate}
    fishing: {equation: pope}
    recruitment:
      form: beverton_holt
      steepness: {start: 0.7, bounds: [0.21, 0.98], phase: 2}
      deviations:
        years: 1985-2009
        bounds: [-5, 5]
        phase: 2
        sigma: {by_year: {1985: 0.45, 2004: 0.45, 2009: 0.1}, between: linear}
        log_sigma_term: false
  capensis:
    ages: 0-15
    sexes: 2
    lengths: {first: 3, last: 105, labels: lower_edge}
    unfished_biomass: {start: 2000, bounds: [33, 8100]}  # females
    natural_mortality:  # II.44
      female:
        form: hyperbolic
        first: 2
        last: 5
        at_first: {start: 0.5, bounds: [0.2, 1], phase: 2}
        at_last: {start: 0.25, bounds: [0.1, 0.5], phase: 2}
      male:
        same_as: stocks.capensis.natural_mortality.female
        times: {start: 1, bounds: [0.01, 5], phase: 2}
    growth:
      form: von_bertalanffy
      distribution: lognormal
      reference_age: 5
      reference_length:
        female: {start: 50, bounds: [30, 60]}
        male: {start: 50, bounds: [30, 60]}
      k:
        female: {start: 0.1, bounds: [5e-05, 0.2]}
        male: {start: 0.1, bounds: [5e-05, 0.2]}
      t0:
        female: {start: -1, bounds: [-10, -0.01]}
        male: {start: -1, bounds: [-10, -0.01]}
      sd:  # II.10
        between: linear
        by_age:
          0:
            female: {start: 3, bounds: [1, 100]}
            male: {start: 3, bounds: [1, 100]}
          1:
            female: {start: 5, bounds: [1, 100]}
            male: {start: 5, bounds: [1, 100]}
          14:
            female: {start: 9, bounds: [1, 100]}
            male: {start: 9, bounds: [1, 100]}
    weight:
      form: power
      a: {female: 0.005786, male: 0.006307}
      b: {female: 3.085, male: 3.061}
      at_age: key
    maturity:
      form: logistic
      l50: {female: 40.80, male: 34.35}
      width: {female: 7.51, male: 7.38}
    spawning: {averaging: separate}
    fishing: {equation: pope}
    recruitment:
      form: beverton_holt
      steepness: {start: 0.7, bounds: [0.21, 0.98], phase: 2}
      deviations:
        years: 1985-2009
        bounds: [-5, 5]
        phase: 2
        sigma: {by_year: {1985: 0.45, 2004: 0.45, 2009: 0.1}, between: linear}
        log_sigma_term: false

fleets:
  wc_offshore:
    catch: {file: ../../data/hake/simulated/catch.csv, where: {fleet: wc_offshore}}
    selectivity:
      by_stock:
        paradoxus:
          between: linear
          by_year:
            1917:  # as in 1989
              mean_of:
                - fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1984
                - fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1993
              weights: [4, 5]
            1976: {same_as: fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1917}
            1977:
              form: logistic
              l50: {start: 33, bounds: [15, 90]}
              width: {start: 4, bounds: [0.5, 15]}
              slope: {same_as: fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1993.slope}
              slope_from: 40
              stop_rising: true
            1984: {same_as: fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1977}
            1993:
              form: logistic
              l50: {start: 36, bounds: [15, 90]}
              width: {start: 4, bounds: [0.5, 15]}
              slope: {start: -0.02, bounds: [-0.5, 0]}
              slope_from: 40
              stop_rising: true
        capensis:
          between: linear
          by_year:
            1917:  # as in 1989
              mean_of:
                - fleets.wc_offshore.selectivity.by_stock.capensis.by_year.1984
                - fleets.wc_offshore.selectivity.by_stock.capensis.by_year.1993
              weights: [4, 5]
            1976: {same_as: fleets.wc_offshore.selectivity.by_stock.capensis.by_year.1917}
            1977:
              form: logistic
              l50:
                same_as: fleets.wc_offshore.selectivity.by_stock.capensis.by_year.1993.l50
                plus: {same_as: fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1977.l50}
                minus: {same_as: fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1993.l50}
              width: {same_as: fleets.wc_offshore.selectivity.by_stock.capensis.by_year.1993.width}
              slope: {same_as: fleets.wc_offshore.selectivity.by_stock.capensis.by_year.1993.slope}
              slope_from: 70
              stop_rising: true
            1984: {same_as: fleets.wc_offshore.selectivity.by_stock.capensis.by_year.1977}
            1993:
              form: logistic
              l50: {same_as: fleets.sc_inshore.selectivity.l50, plus: 5}
              width: {same_as: fleets.sc_inshore.selectivity.width}
              slope: {same_as: fleets.sc_inshore.selectivity.slope, over: 3}
              slope_from: 70
              stop_rising: true
  sc_offshore:
    catch: {file: ../../data/hake/simulated/catch.csv, where: {fleet: sc_offshore}}
    selectivity:
      by_stock:
        paradoxus:
          male:
            between: linear
            by_year:
              1917:  # as in 1989
                mean_of:
                  - fleets.sc_offshore.selectivity.by_stock.paradoxus.male.by_year.1984
                  - fleets.sc_offshore.selectivity.by_stock.paradoxus.male.by_year.1993
                weights: [4, 5]
              1976: {same_as: fleets.sc_offshore.selectivity.by_stock.paradoxus.male.by_year.1917}
              1977:
                form: logistic
                l50:
                  same_as: fleets.sc_offshore.selectivity.by_stock.paradoxus.male.by_year.1993.l50
                  plus: {same_as: fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1977.l50}
                  minus: {same_as: fleets.wc_offshore.selectivity.by_stock.paradoxus.by_year.1993.l50}
                width: {same_as: fleets.sc_offshore.selectivity.by_stock.paradoxus.male.by_year.1993.width}
                slope: {same_as: fleets.sc_offshore.selectivity.by_stock.paradoxus.male.by_year.1993.slope}
                slope_from: 70
                stop_rising: true
              1984: {same_as: fleets.sc_offshore.selectivity.by_stock.paradoxus.male.by_year.1977}
              1993:
                form: logistic
                l50: {start: 36, bounds: [15, 90]}
                width: {start: 4, bounds: [0.5, 15]}
                slope: {start: -0.02, bounds: [-0.5, 0]}
                slope_from: 70
                stop_rising: true
          female:
            same_as: fleets.sc_offshore.selectivity.by_stock.paradoxus.male
            times:
              mean_of:
                - observations.sc_spring_paradoxus.selectivity.female.times
                - observations.sc_autumn_paradoxus.selectivity.female.times
        capensis: {same_as: fleets.wc_offshore.selectivity.by_stock.capensis}
  sc_inshore:
    catch: {file: ../../data/hake/simulated/catch.csv, where: {fleet: sc_inshore}}
    stocks: [capensis]
    selectivity:
      form: logistic
      l50: {start: 36, bounds: [15, 90]}
      width: {start: 4, bounds: [0.5, 15]}
      slope: {start: -0.02, bounds: [-0.5, 0]}
      slope_from: 55
      stop_rising: true
  wc_longline:
    catch: {file: ../../data/hake/simulated/catch.csv, where: {fleet: wc_longline}}
    selectivity:
      by_stock:
        paradoxus:
          form: logistic
          l50: {start: 58, bounds: [15, 90]}
          width: {start: 4, bounds: [0.5, 15]}
          slope: {start: -0.02, bounds: [-0.5, 0]}
          slope_from: 85
          stop_rising: true
        capensis: {same_as: fleets.sc_longline.selectivity}
  sc_longline:
    catch: {file: ../../data/hake/simulated/catch.csv, where: {fleet: sc_longline}}
    stocks: [capensis]
    selectivity:
      form: logistic
      l50: {start: 58, bounds: [15, 90]}
      width: {start: 4, bounds: [0.5, 15]}
      slope: {start: -0.02, bounds: [-0.5, 0]}
      slope_from: 85
      stop_rising: true
  sc_handline:
    catch: {file: ../../data/hake/simulated/catch.csv, where: {fleet: sc_handline}}
    stocks: [capensis]
    selectivity:
      form: logistic
      l50: {mean_of: [fleets.sc_inshore.selectivity.l50, fleets.sc_longline.selectivity.l50]}
      width: {mean_of: [fleets.sc_inshore.selectivity.width, fleets.sc_longline.selectivity.width]}
      slope: {mean_of: [fleets.sc_inshore.selectivity.slope, fleets.sc_longline.selectivity.slope]}
      slope_from: 70
      stop_rising: true

observations:
  # Before 1978 the catch rates mix the species (II.26-II.28). They hold two pieces of information,
  # so two of their four parameters are set here. With more free, the fit names them as confounded.
  wc_icseaf:
    <<: &icseaf
      kind: two_zone_index
      timing: &mid_year {fraction: 0.5, interpolation: pulse}
      sd: {profiled: true, bounds: [0.25, 1]}
      lone_stock: capensis
    file: ../../data/hake/simulated/wc_icseaf.csv
    fleet: wc_offshore
    mixed_share: 0.1
    q_alone: {start: 0.01, bounds: [1e-05, 10]}
    q_mixed: {same_as: observations.wc_icseaf.q_alone}
    q_other: {start: 0.01, bounds: [1e-05, 10]}
  sc_icseaf:
    <<: *icseaf
    file: ../../data/hake/simulated/sc_icseaf.csv
    fleet: sc_offshore
    mixed_share: {same_as: observations.wc_icseaf.mixed_share}
    q_alone: {same_as: observations.wc_icseaf.q_alone, times: {start: 1, bounds: [0.001, 10]}}
    q_mixed:
      same_as: observations.wc_icseaf.q_mixed
      times: &south_to_west {same_as: observations.sc_icseaf.q_alone.times}
    q_other: {same_as: observations.wc_icseaf.q_other, times: *south_to_west}
  wc_cpue_paradoxus:
    <<: &cpue {kind: index, timing: *mid_year, sd: {profiled: true, bounds: [0.15, 1]}}
    file: ../../data/hake/simulated/wc_cpue_paradoxus.csv
    fleet: wc_offshore
    stocks: [paradoxus]
  wc_cpue_capensis:
    <<: *cpue
    file: ../../data/hake/simulated/wc_cpue_capensis.csv
    fleet: wc_offshore
    stocks: [capensis]
  sc_cpue_paradoxus:
    <<: *cpue
    file: ../../data/hake/simulated/sc_cpue_paradoxus.csv
    fleet: sc_offshore
    stocks: [paradoxus]
  sc_cpue_capensis:
    <<: *cpue
    file: ../../data/hake/simulated/sc_cpue_capensis.csv
    fleet: sc_offshore
    stocks: [capensis]

  wc_offshore_lengths:
    <<: &lengths
      kind: length_composition
      likelihood: {form: lognormal, weighting: observed}  # II.37
      weight: 0.1
    file: ../../data/hake/simulated/wc_offshore_lengths.csv
    bins: {labels: lower_edge, first: 23, last: 65, width: 2}
    fleet: wc_offshore
    timing: *mid_year
  sc_offshore_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_offshore_lengths.csv
    bins: {labels: lower_edge, first: 27, last: 75, width: 2}
    fleet: sc_offshore
    timing: *mid_year
  both_coasts_offshore_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/both_coasts_offshore_lengths.csv
    bins: {labels: lower_edge, first: 25, last: 65, width: 2}
    fleet: wc_offshore
    with_fleets: [sc_offshore]
    timing: *mid_year
  sc_inshore_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_inshore_lengths.csv
    bins: {labels: lower_edge, first: 27, last: 65, width: 2}
    fleet: sc_inshore
    timing: *mid_year
  wc_longline_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/wc_longline_lengths.csv
    bins: {labels: lower_edge, first: 51, last: 91, width: 2}
    fleet: wc_longline
    timing: *mid_year
  sc_longline_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_longline_lengths.csv
    bins: {labels: lower_edge, first: 51, last: 91, width: 2}
    fleet: sc_longline
    timing: *mid_year

  wc_summer_paradoxus:
    kind: index
    file: ../../data/hake/simulated/wc_summer_paradoxus.csv
    stocks: [paradoxus]
    timing: 0
    cv_as_log_sd: true
    extra_sd: {start: 0.2, bounds: [0, 0.5], scale: square}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13: {start: 0.8, bounds: [0.01, 3]}
        18: {start: 0.8, bounds: [0.01, 3]}
        23: {start: 0.8, bounds: [0.01, 3]}
        28: {start: 0.8, bounds: [0.01, 3]}
        32: 1
        37: {start: 0.8, bounds: [0.01, 3]}
        42: {start: 0.8, bounds: [0.01, 3]}
        47: {start: 0.8, bounds: [0.01, 3]}
  wc_summer_paradoxus_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/wc_summer_paradoxus_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 47, width: 2}
    stocks: [paradoxus]
    timing: 0
    selectivity: {same_as: observations.wc_summer_paradoxus.selectivity}
  wc_summer_paradoxus_new:
    kind: index
    file: ../../data/hake/simulated/wc_summer_paradoxus_new.csv
    stocks: [paradoxus]
    timing: 0
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_paradoxus.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13:
          same_as: observations.wc_summer_paradoxus_new.selectivity.by_length.18
          times: {same_as: observations.wc_summer_paradoxus.selectivity.by_length.13}
          over: {same_as: observations.wc_summer_paradoxus.selectivity.by_length.18}
        18: {start: 0.8, bounds: [0.01, 3]}
        23: {start: 0.8, bounds: [0.01, 3]}
        28: {start: 0.8, bounds: [0.01, 3]}
        32: 1
        37: {start: 0.8, bounds: [0.01, 3]}
        42: {start: 0.8, bounds: [0.01, 3]}
        47:
          same_as: observations.wc_summer_paradoxus_new.selectivity.by_length.42
          times: {same_as: observations.wc_summer_paradoxus.selectivity.by_length.47}
          over: {same_as: observations.wc_summer_paradoxus.selectivity.by_length.42}
  wc_summer_paradoxus_new_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/wc_summer_paradoxus_new_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 47, width: 2}
    stocks: [paradoxus]
    timing: 0
    selectivity: {same_as: observations.wc_summer_paradoxus_new.selectivity}
    sexes: separate

  wc_winter_paradoxus:
    kind: index
    file: ../../data/hake/simulated/wc_winter_paradoxus.csv
    stocks: [paradoxus]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_paradoxus.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13: {start: 0.8, bounds: [0.01, 3]}
        18: {start: 0.8, bounds: [0.01, 3]}
        24: {start: 0.8, bounds: [0.01, 3]}
        29: {start: 0.8, bounds: [0.01, 3]}
        35: 1
        40: {start: 0.8, bounds: [0.01, 3]}
        46: {start: 0.8, bounds: [0.01, 3]}
        51: {start: 0.8, bounds: [0.01, 3]}
  wc_winter_paradoxus_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/wc_winter_paradoxus_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 51, width: 2}
    stocks: [paradoxus]
    timing: *mid_year
    selectivity: {same_as: observations.wc_winter_paradoxus.selectivity}

  sc_spring_paradoxus:
    kind: index
    file: ../../data/hake/simulated/sc_spring_paradoxus.csv
    stocks: [paradoxus]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_paradoxus.extra_sd}
    selectivity:
      male:
        between: linear
        below: declining
        above: declining
        by_length:
          21: {start: 0.8, bounds: [0.01, 3]}
          26: {start: 0.8, bounds: [0.01, 3]}
          30: {start: 0.8, bounds: [0.01, 3]}
          35: {start: 0.8, bounds: [0.01, 3]}
          39: 1
          44: {start: 0.8, bounds: [0.01, 3]}
          48: {start: 0.8, bounds: [0.01, 3]}
          53: {start: 0.8, bounds: [0.01, 3]}
      female:
        same_as: observations.sc_spring_paradoxus.selectivity.male
        times: {start: 0.8, bounds: [0.05, 1]}
  sc_spring_paradoxus_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_spring_paradoxus_lengths.csv
    bins: {labels: lower_edge, first: 21, last: 53, width: 2}
    stocks: [paradoxus]
    timing: *mid_year
    selectivity: {same_as: observations.sc_spring_paradoxus.selectivity}
  sc_spring_paradoxus_new:
    kind: index
    file: ../../data/hake/simulated/sc_spring_paradoxus_new.csv
    stocks: [paradoxus]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_paradoxus.extra_sd}
    selectivity:
      male:
        between: linear
        below: declining
        above: declining
        by_length:
          21:
            same_as: observations.sc_spring_paradoxus_new.selectivity.male.by_length.26
            times: {same_as: observations.sc_spring_paradoxus.selectivity.male.by_length.21}
            over: {same_as: observations.sc_spring_paradoxus.selectivity.male.by_length.26}
          26: {start: 0.8, bounds: [0.01, 3]}
          30: {start: 0.8, bounds: [0.01, 3]}
          35: {start: 0.8, bounds: [0.01, 3]}
          39: 1
          44: {start: 0.8, bounds: [0.01, 3]}
          48: {start: 0.8, bounds: [0.01, 3]}
          53:
            same_as: observations.sc_spring_paradoxus_new.selectivity.male.by_length.48
            times: {same_as: observations.sc_spring_paradoxus.selectivity.male.by_length.53}
            over: {same_as: observations.sc_spring_paradoxus.selectivity.male.by_length.48}
      female:
        same_as: observations.sc_spring_paradoxus_new.selectivity.male
        times: {same_as: observations.sc_spring_paradoxus.selectivity.female.times}
  sc_spring_paradoxus_new_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_spring_paradoxus_new_lengths.csv
    bins: {labels: lower_edge, first: 21, last: 53, width: 2}
    stocks: [paradoxus]
    timing: *mid_year
    selectivity: {same_as: observations.sc_spring_paradoxus_new.selectivity}

  sc_autumn_paradoxus:
    kind: index
    file: ../../data/hake/simulated/sc_autumn_paradoxus.csv
    stocks: [paradoxus]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_paradoxus.extra_sd}
    selectivity:
      male:
        between: linear
        below: declining
        above: declining
        by_length:
          21: {start: 0.8, bounds: [0.01, 3]}
          26: {start: 0.8, bounds: [0.01, 3]}
          31: {start: 0.8, bounds: [0.01, 3]}
          36: {start: 0.8, bounds: [0.01, 3]}
          42: 1
          47: {start: 0.8, bounds: [0.01, 3]}
          52: {start: 0.8, bounds: [0.01, 3]}
          65: {start: 0.8, bounds: [0.01, 3]}
      female:
        same_as: observations.sc_autumn_paradoxus.selectivity.male
        times: {start: 0.8, bounds: [0.05, 1]}
  sc_autumn_paradoxus_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_autumn_paradoxus_lengths.csv
    bins: {labels: lower_edge, first: 21, last: 65, width: 2}
    stocks: [paradoxus]
    timing: *mid_year
    selectivity: {same_as: observations.sc_autumn_paradoxus.selectivity}
  sc_autumn_paradoxus_new:
    kind: index
    file: ../../data/hake/simulated/sc_autumn_paradoxus_new.csv
    stocks: [paradoxus]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_paradoxus.extra_sd}
    selectivity:
      male:
        between: linear
        below: declining
        above: declining
        by_length:
          21:
            same_as: observations.sc_autumn_paradoxus_new.selectivity.male.by_length.26
            times: {same_as: observations.sc_autumn_paradoxus.selectivity.male.by_length.21}
            over: {same_as: observations.sc_autumn_paradoxus.selectivity.male.by_length.26}
          26: {start: 0.8, bounds: [0.01, 3]}
          31: {start: 0.8, bounds: [0.01, 3]}
          36: {start: 0.8, bounds: [0.01, 3]}
          42: 1
          47: {start: 0.8, bounds: [0.01, 3]}
          52: {start: 0.8, bounds: [0.01, 3]}
          65:
            same_as: observations.sc_autumn_paradoxus_new.selectivity.male.by_length.52
            times: {same_as: observations.sc_autumn_paradoxus.selectivity.male.by_length.65}
            over: {same_as: observations.sc_autumn_paradoxus.selectivity.male.by_length.52}
      female:
        same_as: observations.sc_autumn_paradoxus_new.selectivity.male
        times: {same_as: observations.sc_autumn_paradoxus.selectivity.female.times}
  sc_autumn_paradoxus_new_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_autumn_paradoxus_new_lengths.csv
    bins: {labels: lower_edge, first: 21, last: 65, width: 2}
    stocks: [paradoxus]
    timing: *mid_year
    selectivity: {same_as: observations.sc_autumn_paradoxus_new.selectivity}

  wc_summer_capensis:
    kind: index
    file: ../../data/hake/simulated/wc_summer_capensis.csv
    stocks: [capensis]
    timing: 0
    cv_as_log_sd: true
    extra_sd: {start: 0.2, bounds: [0, 0.5], scale: square}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13: {start: 0.8, bounds: [0.01, 3]}
        20: {start: 0.8, bounds: [0.01, 3]}
        26: {start: 0.8, bounds: [0.01, 3]}
        33: {start: 0.8, bounds: [0.01, 3]}
        39: 1
        46: {start: 0.8, bounds: [0.01, 3]}
        52: {start: 0.8, bounds: [0.01, 3]}
        59: {start: 0.8, bounds: [0.01, 3]}
  wc_summer_capensis_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/wc_summer_capensis_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 59, width: 2}
    stocks: [capensis]
    timing: 0
    selectivity: {same_as: observations.wc_summer_capensis.selectivity}
  wc_summer_capensis_new:
    kind: index
    file: ../../data/hake/simulated/wc_summer_capensis_new.csv
    stocks: [capensis]
    timing: 0
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_capensis.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13:
          same_as: observations.wc_summer_capensis_new.selectivity.by_length.20
          times: {same_as: observations.wc_summer_capensis.selectivity.by_length.13}
          over: {same_as: observations.wc_summer_capensis.selectivity.by_length.20}
        20: {start: 0.8, bounds: [0.01, 3]}
        26: {start: 0.8, bounds: [0.01, 3]}
        33: {start: 0.8, bounds: [0.01, 3]}
        39: 1
        46: {start: 0.8, bounds: [0.01, 3]}
        52: {start: 0.8, bounds: [0.01, 3]}
        59:
          same_as: observations.wc_summer_capensis_new.selectivity.by_length.52
          times: {same_as: observations.wc_summer_capensis.selectivity.by_length.59}
          over: {same_as: observations.wc_summer_capensis.selectivity.by_length.52}
  wc_summer_capensis_new_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/wc_summer_capensis_new_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 59, width: 2}
    stocks: [capensis]
    timing: 0
    selectivity: {same_as: observations.wc_summer_capensis_new.selectivity}
    sexes: separate

  wc_winter_capensis:
    kind: index
    file: ../../data/hake/simulated/wc_winter_capensis.csv
    stocks: [capensis]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_capensis.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13: {start: 0.8, bounds: [0.01, 3]}
        17: {start: 0.8, bounds: [0.01, 3]}
        21: {start: 0.8, bounds: [0.01, 3]}
        30: {start: 0.8, bounds: [0.01, 3]}
        40: 1
        47: {start: 0.8, bounds: [0.01, 3]}
        54: {start: 0.8, bounds: [0.01, 3]}
        61: {start: 0.8, bounds: [0.01, 3]}
  wc_winter_capensis_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/wc_winter_capensis_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 61, width: 2}
    stocks: [capensis]
    timing: *mid_year
    selectivity: {same_as: observations.wc_winter_capensis.selectivity}

  sc_spring_capensis:
    kind: index
    file: ../../data/hake/simulated/sc_spring_capensis.csv
    stocks: [capensis]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_capensis.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13: {start: 0.8, bounds: [0.01, 3]}
        19: {start: 0.8, bounds: [0.01, 3]}
        28: {start: 0.8, bounds: [0.01, 3]}
        38: {start: 0.8, bounds: [0.01, 3]}
        46: 1
        54: {start: 0.8, bounds: [0.01, 3]}
        63: {start: 0.8, bounds: [0.01, 3]}
        71: {start: 0.8, bounds: [0.01, 3]}
  sc_spring_capensis_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_spring_capensis_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 71, width: 2}
    stocks: [capensis]
    timing: *mid_year
    selectivity: {same_as: observations.sc_spring_capensis.selectivity}
  sc_spring_capensis_new:
    kind: index
    file: ../../data/hake/simulated/sc_spring_capensis_new.csv
    stocks: [capensis]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_capensis.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13:
          same_as: observations.sc_spring_capensis_new.selectivity.by_length.19
          times: {same_as: observations.sc_spring_capensis.selectivity.by_length.13}
          over: {same_as: observations.sc_spring_capensis.selectivity.by_length.19}
        19: {start: 0.8, bounds: [0.01, 3]}
        28: {start: 0.8, bounds: [0.01, 3]}
        38: {start: 0.8, bounds: [0.01, 3]}
        46: 1
        54: {start: 0.8, bounds: [0.01, 3]}
        63: {start: 0.8, bounds: [0.01, 3]}
        71:
          same_as: observations.sc_spring_capensis_new.selectivity.by_length.63
          times: {same_as: observations.sc_spring_capensis.selectivity.by_length.71}
          over: {same_as: observations.sc_spring_capensis.selectivity.by_length.63}
  sc_spring_capensis_new_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_spring_capensis_new_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 71, width: 2}
    stocks: [capensis]
    timing: *mid_year
    selectivity: {same_as: observations.sc_spring_capensis_new.selectivity}

  sc_autumn_capensis:
    kind: index
    file: ../../data/hake/simulated/sc_autumn_capensis.csv
    stocks: [capensis]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_capensis.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13: {start: 0.8, bounds: [0.01, 3]}
        19: {start: 0.8, bounds: [0.01, 3]}
        28: {start: 0.8, bounds: [0.01, 3]}
        36: {start: 0.8, bounds: [0.01, 3]}
        44: 1
        52: {start: 0.8, bounds: [0.01, 3]}
        61: {start: 0.8, bounds: [0.01, 3]}
        69: {start: 0.8, bounds: [0.01, 3]}
  sc_autumn_capensis_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_autumn_capensis_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 69, width: 2}
    stocks: [capensis]
    timing: *mid_year
    selectivity: {same_as: observations.sc_autumn_capensis.selectivity}
  sc_autumn_capensis_new:
    kind: index
    file: ../../data/hake/simulated/sc_autumn_capensis_new.csv
    stocks: [capensis]
    timing: *mid_year
    cv_as_log_sd: true
    extra_sd: {same_as: observations.wc_summer_capensis.extra_sd}
    selectivity:
      between: linear
      below: declining
      above: declining
      by_length:
        13:
          same_as: observations.sc_autumn_capensis_new.selectivity.by_length.19
          times: {same_as: observations.sc_autumn_capensis.selectivity.by_length.13}
          over: {same_as: observations.sc_autumn_capensis.selectivity.by_length.19}
        19: {start: 0.8, bounds: [0.01, 3]}
        28: {start: 0.8, bounds: [0.01, 3]}
        36: {start: 0.8, bounds: [0.01, 3]}
        44: 1
        52: {start: 0.8, bounds: [0.01, 3]}
        61: {start: 0.8, bounds: [0.01, 3]}
        69:
          same_as: observations.sc_autumn_capensis_new.selectivity.by_length.61
          times: {same_as: observations.sc_autumn_capensis.selectivity.by_length.69}
          over: {same_as: observations.sc_autumn_capensis.selectivity.by_length.61}
  sc_autumn_capensis_new_lengths:
    <<: *lengths
    file: ../../data/hake/simulated/sc_autumn_capensis_new_lengths.csv
    bins: {labels: lower_edge, first: 13, last: 69, width: 2}
    stocks: [capensis]
    timing: *mid_year
    selectivity: {same_as: observations.sc_autumn_capensis_new.selectivity}

  wc_summer_paradoxus_ages_1:
    <<: &keys
      kind: age_at_length
      lengths: {labels: lower_edge, width: 1}
      bins: {first: 0, last: 15}
      likelihood: {form: multinomial, constant: perfect_fit}  # II.41
      weight: 0.01
    file: ../../data/hake/simulated/wc_summer_paradoxus_ages_1.csv
    stocks: [paradoxus]
    selectivity: {same_as: observations.wc_summer_paradoxus.selectivity}
    timing: 0
    ageing_error: {matrix: ../../data/hake/simulated/reader_1.csv}
  wc_summer_paradoxus_ages_2:
    <<: *keys
    file: ../../data/hake/simulated/wc_summer_paradoxus_ages_2.csv
    stocks: [paradoxus]
    selectivity: {same_as: observations.wc_summer_paradoxus.selectivity}
    timing: 0
    ageing_error: {matrix: ../../data/hake/simulated/reader_2.csv}
  sc_autumn_paradoxus_ages_1:
    <<: *keys
    file: ../../data/hake/simulated/sc_autumn_paradoxus_ages_1.csv
    stocks: [paradoxus]
    selectivity: {same_as: observations.sc_autumn_paradoxus.selectivity}
    timing: *mid_year
    ageing_error: {matrix: ../../data/hake/simulated/reader_1.csv}
  wc_longline_paradoxus_ages_2:
    <<: *keys
    file: ../../data/hake/simulated/wc_longline_paradoxus_ages_2.csv
    stocks: [paradoxus]
    fleet: wc_longline
    timing: *mid_year
    ageing_error: {matrix: ../../data/hake/simulated/reader_2.csv}
  wc_summer_capensis_ages_1:
    <<: *keys
    file: ../../data/hake/simulated/wc_summer_capensis_ages_1.csv
    stocks: [capensis]
    selectivity: {same_as: observations.wc_summer_capensis.selectivity}
    timing: 0
    ageing_error: {matrix: ../../data/hake/simulated/reader_1.csv}
  wc_summer_capensis_ages_2:
    <<: *keys
    file: ../../data/hake/simulated/wc_summer_capensis_ages_2.csv
    stocks: [capensis]
    selectivity: {same_as: observations.wc_summer_capensis.selectivity}
    timing: 0
    ageing_error: {matrix: ../../data/hake/simulated/reader_2.csv}
  sc_autumn_capensis_ages_1:
    <<: *keys
    file: ../../data/hake/simulated/sc_autumn_capensis_ages_1.csv
    stocks: [capensis]
    selectivity: {same_as: observations.sc_autumn_capensis.selectivity}
    timing: *mid_year
    ageing_error: {matrix: ../../data/hake/simulated/reader_1.csv}
  wc_longline_capensis_ages_2:
    <<: *keys
    file: ../../data/hake/simulated/wc_longline_capensis_ages_2.csv
    stocks: [capensis]
    fleet: wc_longline
    timing: *mid_year
    ageing_error: {matrix: ../../data/hake/simulated/reader_2.csv}

penalties:
  paradoxus_residuals:  # II.43
    {form: sum, of: stocks.paradoxus.recruitment.deviations, weight: 10000}
  paradoxus_mortality:
    form: rising
    of:
      - stocks.paradoxus.natural_mortality.female.at_last
      - stocks.paradoxus.natural_mortality.female.at_first
    weight: 10000
  paradoxus_female_spread:
    form: rising
    of:
      - stocks.paradoxus.growth.sd.by_age.0.female
      - stocks.paradoxus.growth.sd.by_age.1.female
      - stocks.paradoxus.growth.sd.by_age.14.female
    weight: 100
  paradoxus_male_spread:
    form: rising
    of:
      - stocks.paradoxus.growth.sd.by_age.0.male
      - stocks.paradoxus.growth.sd.by_age.1.male
      - stocks.paradoxus.growth.sd.by_age.14.male
    weight: 100
  capensis_residuals:  # II.43
    {form: sum, of: stocks.capensis.recruitment.deviations, weight: 10000}
  capensis_mortality:
    form: rising
    of:
      - stocks.capensis.natural_mortality.female.at_last
      - stocks.capensis.natural_mortality.female.at_first
    weight: 10000
  capensis_female_spread:
    form: rising
    of:
      - stocks.capensis.growth.sd.by_age.0.female
      - stocks.capensis.growth.sd.by_age.1.female
      - stocks.capensis.growth.sd.by_age.14.female
    weight: 100
  capensis_male_spread:
    form: rising
    of:
      - stocks.capensis.growth.sd.by_age.0.male
      - stocks.capensis.growth.sd.by_age.1.male
      - stocks.capensis.growth.sd.by_age.14.male
    weight: 100
  wc_summer_paradoxus_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.wc_summer_paradoxus.selectivity}
  wc_summer_paradoxus_q:  # II.34
    {form: rising, of: [observations.wc_summer_paradoxus.q, 1], weight: 2500}
  wc_summer_paradoxus_new_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.wc_summer_paradoxus_new.selectivity}
  wc_summer_paradoxus_new_gear:  # II.33
    form: log_ratio
    of: [observations.wc_summer_paradoxus_new.q, observations.wc_summer_paradoxus.q]
    mean: -0.053
    sd: 0.117
  wc_winter_paradoxus_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.wc_winter_paradoxus.selectivity}
  wc_winter_paradoxus_q:  # II.34
    {form: rising, of: [observations.wc_winter_paradoxus.q, 1], weight: 2500}
  sc_spring_paradoxus_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_spring_paradoxus.selectivity.male}
  sc_spring_paradoxus_q:  # II.34
    {form: rising, of: [observations.sc_spring_paradoxus.q, 1], weight: 2500}
  sc_spring_paradoxus_new_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_spring_paradoxus_new.selectivity.male}
  sc_spring_paradoxus_new_gear:  # II.33
    form: log_ratio
    of: [observations.sc_spring_paradoxus_new.q, observations.sc_spring_paradoxus.q]
    mean: -0.053
    sd: 0.117
  sc_autumn_paradoxus_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_autumn_paradoxus.selectivity.male}
  sc_autumn_paradoxus_q:  # II.34
    {form: rising, of: [observations.sc_autumn_paradoxus.q, 1], weight: 2500}
  sc_autumn_paradoxus_new_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_autumn_paradoxus_new.selectivity.male}
  sc_autumn_paradoxus_new_gear:  # II.33
    form: log_ratio
    of: [observations.sc_autumn_paradoxus_new.q, observations.sc_autumn_paradoxus.q]
    mean: -0.053
    sd: 0.117
  wc_summer_capensis_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.wc_summer_capensis.selectivity}
  wc_summer_capensis_q:  # II.34
    {form: rising, of: [observations.wc_summer_capensis.q, 1], weight: 2500}
  wc_summer_capensis_new_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.wc_summer_capensis_new.selectivity}
  wc_summer_capensis_new_gear:  # II.33
    form: log_ratio
    of: [observations.wc_summer_capensis_new.q, observations.wc_summer_capensis.q]
    mean: -0.223
    sd: 0.141
  wc_winter_capensis_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.wc_winter_capensis.selectivity}
  wc_winter_capensis_q:  # II.34
    {form: rising, of: [observations.wc_winter_capensis.q, 1], weight: 2500}
  sc_spring_capensis_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_spring_capensis.selectivity}
  sc_spring_capensis_q:  # II.34
    {form: rising, of: [observations.sc_spring_capensis.q, 1], weight: 2500}
  sc_spring_capensis_new_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_spring_capensis_new.selectivity}
  sc_spring_capensis_new_gear:  # II.33
    form: log_ratio
    of: [observations.sc_spring_capensis_new.q, observations.sc_spring_capensis.q]
    mean: -0.223
    sd: 0.141
  sc_autumn_capensis_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_autumn_capensis.selectivity}
  sc_autumn_capensis_q:  # II.34
    {form: rising, of: [observations.sc_autumn_capensis.q, 1], weight: 2500}
  sc_autumn_capensis_new_smooth:
    {form: smooth, order: 2, weight: 3, of: observations.sc_autumn_capensis_new.selectivity}
  sc_autumn_capensis_new_gear:  # II.33
    form: log_ratio
    of: [observations.sc_autumn_capensis_new.q, observations.sc_autumn_capensis.q]
    mean: -0.223
    sd: 0.141

reference_points: {years: 2005-2009}
projection: {catches: [0, 130]}
