extends: s1.yaml
name: Redfish 2b
description: sigma_R = 1.5, and ten times the weight on lengths
stocks:
  mentella: &variable
    recruitment:
      deviations: {sigma: 1.5, unfished_level: median}
  fasciatus: *variable
observations:
  mentella_unit1_lengths: &survey {weight: 0.1}
  mentella_unit2_lengths: *survey
  fasciatus_unit1_lengths: *survey
  fasciatus_unit2_lengths: *survey
  unit1_lengths: &commercial {weight: 0.2}
  unit2_lengths: *commercial
