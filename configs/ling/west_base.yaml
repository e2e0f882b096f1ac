extends: parts/biology.yaml
name: West, M estimated (base)

stocks:
  ling:
    natural_mortality: {start: 0.2, bounds: [0.1, 0.35], prior: {form: normal, mean: 0.2, cv: 0.2}}
    recruitment:
      strengths: {years: &estimated 1975-2012, standardise: *estimated}

fleets:
  trawl:
    catch: {file: ../../data/ling/west/catch.csv, where: {fleet: trawl}}
    selectivity:
      by_year:
        1970: &dome
          form: double_normal
          peak: {start: 5, bounds: [1, 15]}
          left: {start: 2, bounds: [0.3, 15]}
          right: {start: 8, bounds: [1, 100], prior: {form: lognormal, mean: 10, cv: 1}}
        2007: *dome
  non_trawl:
    catch: {file: ../../data/ling/west/catch.csv, where: {fleet: non_trawl}}
    selectivity: &flat_top
      form: logistic
      a50: {start: 6, bounds: [1, 20]}
      ato95: {start: 3, bounds: [0.3, 20]}

observations:
  cpue:
    kind: index
    file: ../../data/ling/west/cpue.csv
    fleet: trawl
    timing: &mid_year {fraction: 0.5, interpolation: linear}
    predicts: mean
  fis:
    kind: index
    file: ../../data/ling/fis_index.csv
    where: {stock: west}
    columns: {cv: cv_model}
    selectivity: *dome
    timing: *mid_year
    predicts: mean
  fis_lengths:
    kind: length_composition
    file: ../../data/ling/west/fis_lengths.csv
    selectivity: {same_as: observations.fis.selectivity}
    timing: *mid_year
    bins: &lengths {labels: lower_edge, first: 30, last: 130, below: drop}
  trawl_lengths:
    kind: length_composition
    file: ../../data/ling/west/trawl_lengths.csv
    fleet: trawl
    bins: *lengths
  non_trawl_lengths:
    kind: length_composition
    file: ../../data/ling/west/non_trawl_lengths.csv
    fleet: non_trawl
    bins: *lengths
  port_lengths:
    kind: length_composition
    file: ../../data/ling/west/port_lengths.csv
    fleet: trawl
    selectivity: *dome
    bins: *lengths
  trawl_age_at_length:
    kind: age_at_length
    file: ../../data/ling/west/trawl_age_at_length.csv
    fleet: trawl
    lengths: {labels: lower_edge, width: 4}
    bins: &ages {first: 1, last: 20}
    sample_size_multiplier: 0.25
  non_trawl_age_at_length:
    kind: age_at_length
    file: ../../data/ling/west/non_trawl_age_at_length.csv
    fleet: non_trawl
    lengths: {labels: lower_edge, width: 4}
    bins: *ages
    sample_size_multiplier: 0.25

penalties:
  mean_strength: {form: mean, of: stocks.ling.recruitment.strengths, weight: 6}

reference_points:
  fleet_ratio: {trawl: 1.1, non_trawl: 1}
projection:
  catches: [600, 700, 800, 900, 1000]
  fleet_shares: {trawl: 0.6, non_trawl: 0.4}
