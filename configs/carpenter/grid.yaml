# The paper's 12 core runs, in the order SC1a, SC1b, ... SC3d.
scenario: base.yaml
vary:
  stocks.carpenter.initial.depletion: [0.3, 0.1, 0.5]
  residuals:
    none: {}
    estimated:
      stocks.carpenter.recruitment.deviations: {years: 1985-2005, sigma: 0.5, bias_correction: false}
  steepness:
    estimated: {}
    fixed: {stocks.carpenter.recruitment.steepness: 0.6}
