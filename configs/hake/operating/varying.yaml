# The truth with its recruitment residuals. The data tables give it only their years, classes and
# sample sizes, so this draws them again:
#   aspm simulate configs/hake/operating/varying.yaml --given --out drawn
extends: steady.yaml
name: Hake, operating model
seed: 2010
stocks:
  paradoxus:
    recruitment:
      deviations: {
        1985: -0.52, 1986: -0.47, 1987: 0.06, 1988: -0.38, 1989: 0.64, 1990: 0.98,
        1991: -0.18, 1992: 0.83, 1993: 0.08, 1994: -0.23, 1995: 0.46, 1996: 0.12,
        1997: 0.19, 1998: -0.96, 1999: 0.12, 2000: -0.50, 2001: 0.00, 2002: -0.16,
        2003: -0.39, 2004: 0.68, 2005: 0.14, 2006: -0.40, 2007: -0.07, 2008: -0.00,
        2009: -0.04}
  capensis:
    recruitment:
      deviations: {
        1985: -0.03, 1986: -0.34, 1987: -0.26, 1988: -0.09, 1989: 0.35, 1990: 0.09,
        1991: -0.26, 1992: -0.03, 1993: -0.76, 1994: 0.44, 1995: 0.09, 1996: -0.14,
        1997: 0.01, 1998: 0.07, 1999: 1.00, 2000: 0.00, 2001: -0.46, 2002: -0.07,
        2003: -0.07, 2004: -0.57, 2005: 0.34, 2006: 0.42, 2007: 0.12, 2008: 0.02, 2009: 0.13}
