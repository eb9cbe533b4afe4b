defaults: [pons-12, _self_]
vars: {degree: 3}
dgp: {frequencies: [pi/3, pi]}
test: {case: G}
paper:
  title: Critical values of the restricted case G
