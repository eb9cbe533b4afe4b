# As Table 3, with a unit root at the tested frequency.
defaults: [montasser-3, _self_]
vars:
  frequency: [pi/6, pi/3, pi/2, 2pi/3, 5pi/6, pi]
dgp:
  name: unit_roots
  frequencies: ["${vars.frequency}"]
test:
  frequencies: ["${vars.frequency}"]
paper:
  title: Power of the monthly seasonal KPSS test, at 5%
  match: {frequency: frequency}
