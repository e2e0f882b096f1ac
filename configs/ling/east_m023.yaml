extends: parts/biology.yaml
name: East, M=0.23 (base)

stocks:
  ling:
    natural_mortality: 0.23
    recruitment:
      strengths: {years: &estimated [1969-1977, 1983-2012], standardise: *estimated}

fleets:
  trawl:
    catch: {file: ../../data/ling/east/catch.csv, where: {fleet: trawl}}
    selectivity:
      by_year:
        1970: &dome
          form: double_normal
          peak: {start: 5, bounds: [1, 15]}
          left: {start: 2, bounds: [0.3, 15]}
          right: {start: 8, bounds: [1, 100], prior: {form: lognormal, mean: 10, cv: 1}}
        2000: *dome
        2007: *dome
  non_trawl:
    catch: {file: ../../data/ling/east/catch.csv, where: {fleet: non_trawl}}
    selectivity: &flat_top
      form: logistic
      a50: {start: 6, bounds: [1, 20]}
      ato95: {start: 3, bounds: [0.3, 20]}

observations:
  cpue:
    kind: index
    file: ../../data/ling/east/cpue.csv
    fleet: trawl
    timing: &mid_year {fraction: 0.5, interpolation: linear}
    predicts: mean
  fis:
    kind: index
    file: ../../data/ling/fis_index.csv
    where: {stock: east}
    columns: {cv: cv_model}
    selectivity: *dome
    timing: *mid_year
    predicts: mean
  fis_lengths:
    kind: length_composition
    file: ../../data/ling/east/fis_lengths.csv
    selectivity: {same_as: observations.fis.selectivity}
    timing: *mid_year
    bins: &lengths {labels: lower_edge, first: 30, last: 130, below: drop}
  trawl_lengths:
    kind: length_composition
    file: ../../data/ling/east/trawl_lengths.csv
    fleet: trawl
    bins: *lengths
  non_trawl_lengths:
    kind: length_composition
    file: ../../data/ling/east/non_trawl_lengths.csv
    fleet: non_trawl
    bins: *lengths
  port_lengths:
    kind: length_composition
    file: ../../data/ling/east/port_lengths.csv
    fleet: non_trawl
    selectivity: *flat_top
    bins: *lengths
  trawl_ages:
    kind: age_composition
    file: ../../data/ling/east/trawl_ages.csv
    fleet: trawl
    bins: &ages {first: 1, last: 20}
  non_trawl_ages:
    kind: age_composition
    file: ../../data/ling/east/non_trawl_ages.csv
    fleet: non_trawl
    bins: *ages
  trawl_age_at_length:
    kind: age_at_length
    file: ../../data/ling/east/trawl_age_at_length.csv
    fleet: trawl
    lengths: {labels: lower_edge, width: 4}
    bins: *ages
    sample_size_multiplier: 0.25
  non_trawl_age_at_length:
    kind: age_at_length
    file: ../../data/ling/east/non_trawl_age_at_length.csv
    fleet: non_trawl
    lengths: {labels: lower_edge, width: 4}
    bins: *ages
    sample_size_multiplier: 0.25

penalties:
  mean_strength: {form: mean, of: stocks.ling.recruitment.strengths, weight: 6}

reference_points:
  fleet_ratio: {trawl: 1.4, non_trawl: 1}
projection:
  catches: [0, 300, 400, 450, 500, 550, 600, 650]
  fleet_shares: {trawl: 0.68, non_trawl: 0.32}
