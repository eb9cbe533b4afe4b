defaults: [pons-5, _self_]
paper:
  title: Instability of the seasonal coefficients of the growth of US industrial production
  computed_by: production_instability
  columns: [coefficient]
