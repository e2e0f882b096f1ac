# The invented truth behind the simulated western data. B0, M and the status of 2018 are near those
# of Cordue (2018). Every other number here is made up. The data tables give it only their years,
# classes and sample sizes, so this draws them again:
#   aspm simulate configs/ling/operating/west.yaml --given --out drawn
extends: ../west_base.yaml
name: West, operating model
seed: 2026

stocks:
  ling:
    unfished_biomass: 5410
    natural_mortality: 0.23
    growth:
      linf: {female: 140, male: 112}
      k: {female: 0.11, male: 0.16}
      t0: {female: -1.2, male: -0.9}
      cv: 0.1
    recruitment:
      strengths: {
        1975: 0.19, 1976: 0.26, 1977: 0.25, 1978: 0.51, 1979: 0.13, 1980: 0.57,
        1981: 0.33, 1982: 1.22, 1983: 1.27, 1984: 1.72, 1985: 1.11, 1986: 0.63,
        1987: 1.19, 1988: 1.87, 1989: 0.41, 1990: 1, 1991: 0.63, 1992: 1.78, 1993: 0.36,
        1994: 0.53, 1995: 0.84, 1996: 0.78, 1997: 0.21, 1998: 0.84, 1999: 0.6,
        2000: 0.55, 2001: 0.58, 2002: 0.76, 2003: 0.18, 2004: 1.93, 2005: 0.36,
        2006: 0.27, 2007: 1.23, 2008: 3.61, 2009: 0.9, 2010: 3.85, 2011: 3.87,
        2012: 0.71}

fleets:
  non_trawl:
    selectivity: {a50: 7, ato95: 3}
set:
  fleets.trawl.selectivity.by_year.1970: {form: double_normal, peak: 4.5, left: 1.8, right: 7}
  fleets.trawl.selectivity.by_year.2007: {form: double_normal, peak: 4.2, left: 1.6, right: 6}

observations:
  cpue: {q: 1.5e-4}
  fis:
    q: 4e-3
    selectivity: {peak: 4, left: 1.6, right: 6}
  port_lengths:
    selectivity: {peak: 5.5, left: 1.8, right: 7}
