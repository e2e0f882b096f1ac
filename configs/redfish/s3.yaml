extends: s1.yaml
name: Redfish 3
description: sigma_R = 0.4, and a random walk in K
start_from: s1.yaml
stocks:
  mentella: &walk
    recruitment:
      capacity_walk: {years: 1961-2009, sigma: 0.3, bounds: [-3, 3]}
  fasciatus: *walk
