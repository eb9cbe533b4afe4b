defaults: [pons-12, _self_]
vars: {degree: 6}
dgp: {frequencies: [pi/6, pi/2, 5pi/6]}
test: {case: F}
paper:
  title: Critical values of the restricted case F
