# The block SE2, N = 10, of Pons Rotger's Table 4, under a rule that the paper does not state. That
# its program used this rule is an inference. The rule was found among some 450 variants, and then
# held at a fresh seed. First-stage levels of 4% and 6% do not fit, and at N = 20 only the paper's
# stated rule does.
period: 12
vars:
  years: 10
  r: [1, 0.95, 0.9, 0.85]
nobs: ${calc:'12 * ${vars.years} + 12'}
reps: 15000
dgp:
  name: unit_roots
  frequencies: [0, pi/6, pi/2, 2pi/3, 5pi/6]
  modulus: ${vars.r}
  burn_in: 120
test:
  _target_: pons_se2.py:all_three
  vectorized: true
  tail: decision
