# The index in levels, with dummies. The prefilter uses up 1913.
paper:
  name: El Montasser (2015)
  title: Seasonal KPSS statistics of the US consumer price index
  computed_by: cpi_stationarity
  data:
    bundled: us_cpi.csv
    start: 1913-01
    end: 2014-12
    caption: The series, and what each prefilter leaves of it (the paper's Figures 1 to 7).
  options: {deterministic: dummies, prefilter: true}
  rows: [frequency]
  columns: [bandwidth]
  known:
    - where: {frequency: [5pi/6]}
      within: [1.6, 3.2]
      finding: >-
        The paper's error. Values of the printed size arise when the prefilter wrongly contains the
        5pi/6 factor. The right ones reject stationarity at 1%, which reverses its conclusion there.
