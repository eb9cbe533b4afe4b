# Standardised levels, Γ₄ and BIC up to 8 lags. A trend or dummies that an F test finds insignificant
# at 5% are dropped. The output hsu-5-units.csv, or hsu-6-units.csv, goes economy by economy.
paper:
  name: Hsu (2019)
  title: Unit roots detected in real exchange rates
  computed_by: panel_roots
  data:
    files: [real_exchange_rates, reer]
    source: >-
      real effective exchange rates, monthly or quarterly, a column per economy: the IMF's
      International Financial Statistics (data.imf.org), or as a stand-in the World Bank's Global
      Economic Monitor (databank.worldbank.org)
    status: stand-in data
    start: "2005"
    end: "2016"
  options: {lags: bic, max_lags: 8}
  rows: [count]
  columns: []
