paper:
  name: Pons Rotger
  title: Squared gains of the filters, at the frequency that each keeps
  computed_by: filter_gains
  rows: [case]
  columns: [frequency]
