# The invented truth behind the simulated eastern data. B0, M and the status of 2018 are near those
# of Cordue (2018). Every other number here is made up. The data tables give it only their years,
# classes and sample sizes, so this draws them again:
#   aspm simulate configs/ling/operating/east.yaml --given --out drawn
extends: ../east_m023.yaml
name: East, operating model
seed: 2022

stocks:
  ling:
    unfished_biomass: 5860
    natural_mortality: 0.23
    growth:
      linf: {female: 140, male: 112}
      k: {female: 0.11, male: 0.16}
      t0: {female: -1.2, male: -0.9}
      cv: 0.1
    recruitment:
      strengths: {
        1969: 0.52, 1970: 0.73, 1971: 2.64, 1972: 1.31, 1973: 0.26, 1974: 0.82,
        1975: 0.53, 1976: 0.92, 1977: 0.27, 1983: 0.98, 1984: 0.97, 1985: 2.49,
        1986: 1.03, 1987: 1.18, 1988: 0.29, 1989: 3.99, 1990: 0.22, 1991: 1.78,
        1992: 0.66, 1993: 0.45, 1994: 0.52, 1995: 0.52, 1996: 1.08, 1997: 0.76,
        1998: 2.33, 1999: 0.23, 2000: 0.82, 2001: 0.44, 2002: 1.42, 2003: 0.19,
        2004: 0.65, 2005: 0.96, 2006: 0.29, 2007: 1.64, 2008: 0.94, 2009: 1.67,
        2010: 1.62, 2011: 0.42, 2012: 0.47}

fleets:
  non_trawl:
    selectivity: {a50: 7, ato95: 3}
set:
  fleets.trawl.selectivity.by_year.1970: {form: double_normal, peak: 4.5, left: 1.8, right: 7}
  fleets.trawl.selectivity.by_year.2000: {form: double_normal, peak: 3.8, left: 1.4, right: 5}
  fleets.trawl.selectivity.by_year.2007: {form: double_normal, peak: 4.2, left: 1.6, right: 6}

observations:
  cpue: {q: 1.5e-4}
  fis:
    q: 4e-3
    selectivity: {peak: 4, left: 1.6, right: 6}
  port_lengths:
    selectivity: {a50: 8, ato95: 2.5}
  # The report's other standardisations end higher and lower. Drifts in catchability stand in.
  cpue_period:
    <<: &cpue {kind: index, fleet: trawl, predicts: mean, timing: {fraction: 0.5, interpolation: linear}}
    file: ../../../data/ling/east/cpue_period.csv
    q: {by_year: {1986: 1.5e-4, 2012: 1.5e-4, 2014: 1.9e-4}, between: linear}
  cpue_linkall:
    <<: *cpue
    file: ../../../data/ling/east/cpue_linkall.csv
    q: {by_year: {1986: 1.6e-4, 2017: 1.2e-4}, between: linear}
