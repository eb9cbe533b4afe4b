defaults: [pons-12, _self_]
vars: {degree: 3}
dgp: {frequencies: [0, 2pi/3]}
test: {case: E}
paper:
  title: Critical values of the restricted case E
