# All 12 scenarios. Each follows its own chain of starts.
variants:
  s1: s1.yaml
  s2a: s2a.yaml
  s2b: s2b.yaml
  s3: s3.yaml
  s4: s4.yaml
  s5: s5.yaml
  s6: s6.yaml
  s7: s7.yaml
  s8a: s8a.yaml
  s8b: s8b.yaml
  s9: s9.yaml
  s10: s10.yaml
