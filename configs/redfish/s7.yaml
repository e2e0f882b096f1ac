extends: s2a.yaml
name: Redfish 7
description: As 2a, with survey selectivity constant above 30 cm
start_from: s2a.yaml
set:
  observations.mentella_unit1.selectivity.by_length.35: null
  observations.mentella_unit1.selectivity.by_length.40: null
  observations.mentella_unit2.selectivity.by_length.35: null
  observations.mentella_unit2.selectivity.by_length.40: null
  observations.fasciatus_unit1.selectivity.by_length.35: null
  observations.fasciatus_unit1.selectivity.by_length.40: null
  observations.fasciatus_unit2.selectivity.by_length.35: null
  observations.fasciatus_unit2.selectivity.by_length.40: null
