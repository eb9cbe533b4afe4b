paper:
  name: Kunst (1997)
  table: IV
  title: F_n statistics of British unemployment
  computed_by: unemployment_cycles
  data:
    files: [gb_claimant_count, BCJG, unemployment]
    source: >-
      monthly British unemployment, not seasonally adjusted. The paper's OECD series for 1960 to
      1989 is not at hand; the claimant count (series BCJG of the Office for National Statistics,
      ons.gov.uk) can stand in
    status: stand-in data
    start: 1960-01
    end: 1989-09
  options: {order: 20, deterministic: const}
  rows: [period]
  columns: [transform]
