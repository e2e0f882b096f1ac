# For `aspm r-prior`. Life history from Table 2 of Winker, Booth, Kerwath and Attwood; mm and g.
# The paper's prior is log_mean -1.551, log_sd 0.258, which these inputs do not reproduce.
format: 1
name: Silver kob
max_age: 30
# As printed. An inflection at -4.5 makes a one-year-old almost fully grown and is probably a slip,
# so the command warns. Another published curve is
# {form: von_bertalanffy, linf: 1372, k: 0.115, t0: -0.815}.
growth: {form: richards, linf: 1142, k: 0.65, inflection: -4.5, shape: 0.26}
weight: {form: power, a: 0.000006, b: 3.07}
maturity: {form: logistic, a50: 2.4, width: 0.1}
natural_mortality: {mean: 0.15, cv: 0.2}
steepness: {mean: 0.7, cv: 0.2}
# The paper's conventions. Remove both lines for the defaults, which suit a new stock.
survival: from_age_0
plus_group: spawners_only
