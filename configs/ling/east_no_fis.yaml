extends: east_est_m.yaml
name: East, no FIS
observations: {fis: null, fis_lengths: null}
