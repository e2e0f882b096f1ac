extends: s2a.yaml
name: Redfish 10
description: As 2a, with ten times the weight on the surveys of 1990-1995
start_from: s2a.yaml
observations:
  mentella_unit1: &early
    weight: {by_year: {1990: 10, 1996: 1}}
  fasciatus_unit1: *early
