defaults: [pons-12, _self_]
vars: {degree: 6}
dgp: {frequencies: [0, pi/3, 2pi/3, pi]}
test: {case: C}
paper:
  title: Critical values of the restricted case C
