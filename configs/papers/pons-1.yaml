paper:
  name: Pons Rotger
  title: Seasonal cycles at different sampling intervals
  computed_by: aliases
  rows: [frequency]
  columns: [interval, measure]
