extends: base.yaml
name: Hake, modified Ricker
set:
  stocks.paradoxus.recruitment.form: ricker
  stocks.paradoxus.recruitment.steepness.bounds: [0.21, 1.5]
  stocks.paradoxus.recruitment.gamma: {start: 0.5, bounds: [0.05, 3], phase: 2}
  stocks.capensis.recruitment.form: ricker
  stocks.capensis.recruitment.steepness.bounds: [0.21, 1.5]
  stocks.capensis.recruitment.gamma: {start: 0.5, bounds: [0.05, 3], phase: 2}
