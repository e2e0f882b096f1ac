extends: s1.yaml
name: Redfish 5
description: sigma_R = 0.4, and every q fixed at 0.43
start_from: s1.yaml
observations:
  mentella_unit1: &fixed {q: 0.43, q_average: null}
  mentella_unit2: *fixed
  fasciatus_unit1: *fixed
  fasciatus_unit2: *fixed
