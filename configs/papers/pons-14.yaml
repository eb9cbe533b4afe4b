defaults: [pons-12, _self_]
vars: {degree: 9}
dgp: {frequencies: [pi/6, pi/3, pi/2, 5pi/6, pi]}
test: {case: D}
paper:
  title: Critical values of the restricted case D
