# HEGY seasonal unit-root test.
name: hegy
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
lags: 0                 # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                        # default bic)
max_lags: null          # for a rule; by default 12·(nobs/100)^¼, if the sample allows
exog: null              # true adds the regressors that the DGP returns; on data, their columns
frequencies: null       # all of the period's, or the roots of a restricted regression
case: null              # Pons Rotger's A to G, in place of frequencies
detrend: ols            # ols or gls
cbar: null              # with gls, c̄ for all frequencies, or a dict by frequency
perron_qu: false        # with gls, whether a rule chooses lags on OLS-detrended data
pairs: false            # whether each complex pair also has its t ratios, tcos and tsin
t_divisor: df           # of RSS in the t ratios: df, or rows as in the table of HEGY (1990)
