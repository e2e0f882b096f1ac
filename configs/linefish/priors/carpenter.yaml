# For `aspm r-prior`. Life history from Table 2 of Winker, Booth, Kerwath and Attwood; mm and g.
# The paper's prior is log_mean -1.746, log_sd 0.266. These inputs give a wider one.
format: 1
name: Carpenter
max_age: 30
growth: {form: von_bertalanffy, linf: 619, k: 0.06, t0: -4.5}
weight: {form: power, a: 0.00004, b: 2.924}
maturity: {form: logistic, a50: 4, width: 0.1}
natural_mortality: {mean: 0.10, cv: 0.2}
steepness: {mean: 0.7, cv: 0.2}
# The paper's conventions. Remove both lines for the defaults, which suit a new stock.
survival: from_age_0
plus_group: spawners_only
