extends: s2a.yaml
name: Redfish 8a
description: As 2a, with more fasciatus in the catch
start_from: s2a.yaml
set:
  fleets.unit1.split.fasciatus.prior.mean: 0.6
  fleets.unit2.split.fasciatus.prior.mean: 0.73
