extends: base.yaml
name: SC2b
description: Carpenter from 10% of K, steepness 0.6
stocks:
  carpenter:
    initial: {depletion: 0.1}
    recruitment:
      steepness: 0.6
