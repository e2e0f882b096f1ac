# The catch equation II.7 and the yield II.14, as the paper prints them.
extends: base.yaml
name: Hake, equations as printed
fleets:
  wc_offshore: &by_weight {removes_by: weight}
  sc_offshore: *by_weight
  sc_inshore: *by_weight
  wc_longline: *by_weight
  sc_longline: *by_weight
  sc_handline: *by_weight
reference_points: {yield_formula: discounted}
