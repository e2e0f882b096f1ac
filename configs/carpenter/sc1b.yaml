extends: base.yaml
name: SC1b
description: Carpenter from 30% of K, steepness 0.6
stocks:
  carpenter:
    recruitment:
      steepness: 0.6
