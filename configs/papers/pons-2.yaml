paper:
  name: Pons Rotger
  title: The cases of the sequential test
  computed_by: sequential_cases
  rows: [case]
  columns: [measure]
