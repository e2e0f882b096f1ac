extends: west_base.yaml
name: West, no FIS
observations: {fis: null, fis_lengths: null}
