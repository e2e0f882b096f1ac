extends: s2b.yaml
name: Redfish 2a
description: sigma_R = 1.5
start_from: s2b.yaml
observations:
  mentella_unit1_lengths: &survey {weight: 0.01}
  mentella_unit2_lengths: *survey
  fasciatus_unit1_lengths: *survey
  fasciatus_unit2_lengths: *survey
  unit1_lengths: &commercial {weight: 0.02}
  unit2_lengths: *commercial
