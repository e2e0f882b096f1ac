extends: s2a.yaml
name: Redfish 8b
description: As 2a, with less fasciatus in the catch
start_from: s2a.yaml
set:
  fleets.unit1.split.fasciatus.prior.mean: 0.2
  fleets.unit2.split.fasciatus.prior.mean: 0.33
