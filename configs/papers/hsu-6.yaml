defaults: [hsu-5, _self_]
paper:
  title: Unit roots detected in consumer price indexes
  data:
    files: [cpi_advanced_economies, PCPI_IX]
    source: >-
      quarterly consumer price indexes of the 37 advanced economies, a column per economy: series
      PCPI_IX of the IMF's International Financial Statistics (data.imf.org)
    status: revised data
    start: "2003"
    end: "2017"
