extends: base.yaml
name: SC3a
description: Carpenter from 50% of K, steepness estimated
stocks:
  carpenter:
    initial: {depletion: 0.5}
