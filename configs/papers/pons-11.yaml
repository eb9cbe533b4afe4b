defaults: [pons-10, _self_]
paper:
  title: Critical values of the quarterly statistics of SE2, by overall level
  first_stage: SE2
  draws_of: pons-10
