extends: base.yaml
name: SC1a
description: Carpenter from 30% of K, steepness estimated
