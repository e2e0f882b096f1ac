extends: s2a.yaml
name: Redfish 9
description: As 2a, with logistic survey selectivity
start_from: s2a.yaml
observations:
  mentella_unit1: &logistic
    selectivity:
      form: logistic
      l50: {start: 15, bounds: [1, 45], scale: linear}
      width: {start: 3, bounds: [0.3, 50]}
  mentella_unit2: *logistic
  fasciatus_unit1: *logistic
  fasciatus_unit2: *logistic
