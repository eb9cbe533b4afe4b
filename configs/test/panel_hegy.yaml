# Panel HEGY test: the mean of the units' statistics.
name: panel_hegy
units: null             # the number of series, where no data or DGP show it (in simulations only)
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
lags: 0                 # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                        # default t)
max_lags: null          # for a rule; by default 12·(nobs/100)^¼, if the sample allows
cross_section: false    # add the cross-section mean, against one common factor
balanced: true          # on data, false keeps each unit's own span
