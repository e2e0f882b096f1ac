extends: base.yaml
name: SC2a
description: Carpenter from 10% of K, steepness estimated
stocks:
  carpenter:
    initial: {depletion: 0.1}
