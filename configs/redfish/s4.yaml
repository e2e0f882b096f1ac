extends: s3.yaml
name: Redfish 4
description: As 3, with ten times the weight on the surveys of 1990-1995
start_from: s3.yaml
observations:
  mentella_unit1: &early
    weight: {by_year: {1990: 10, 1996: 1}}
  fasciatus_unit1: *early
