defaults: [kunst-2, _self_]
test: {deterministic: const}
paper:
  title: Characteristics of the finite-sample distribution of centred variates
