extends: s2a.yaml
name: Redfish 6
description: As 2a, with wider limits on q
start_from: s2a.yaml
penalties:
  q: {lower: 0.1, upper: 5}
