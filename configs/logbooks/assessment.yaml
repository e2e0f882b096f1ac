# Fits the catches and the index that `aspm discards` and `aspm cpue` write; see README.md.
format: 1
name: Simulated trawl stock
simulated: The logbooks, observer records and landings behind these inputs are invented.
units: {biomass: t, weight: kg, length: cm}

stocks:
  stock:
    ages: 1-20
    unfished_biomass: {start: 15000, bounds: [3000, 100000]}
    natural_mortality: 0.2
    growth: {form: von_bertalanffy, linf: 100, k: 0.18, t0: -0.5}
    weight: {form: power, a: 0.000005, b: 3}
    maturity: {form: logistic, a50: 5, width: 0.7}
    recruitment: {form: beverton_holt, steepness: 0.75}
    fishing: {equation: pope}

fleets:
  trawl:
    catch: {file: runs/discards/catch.csv, where: {fleet: trawl}}
    selectivity: {form: logistic, a50: 4, width: 0.7}
  line:
    catch: {file: runs/discards/catch.csv, where: {fleet: line}}
    selectivity: {same_as: fleets.trawl.selectivity}

observations:
  cpue:
    kind: index
    fleet: trawl
    file: runs/cpue/index.csv
    extra_sd: 0.1              # the table's errors cover only the scatter among tows
