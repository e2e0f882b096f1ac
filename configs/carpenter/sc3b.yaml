extends: base.yaml
name: SC3b
description: Carpenter from 50% of K, steepness 0.6
stocks:
  carpenter:
    initial: {depletion: 0.5}
    recruitment:
      steepness: 0.6
