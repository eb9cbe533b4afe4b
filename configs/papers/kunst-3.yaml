defaults: [kunst-2, _self_]
test: {deterministic: const}
paper:
  table: III
  title: Characteristics of the finite-sample distribution of centred variates
  findings: []
