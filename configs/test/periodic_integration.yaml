# Boswijk–Franses test for periodic integration.
name: periodic_integration
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
order: 1                # the lags in each season, or a rule: aic, bic, hqc (on data, by default
                        # bic)
max_order: null         # for a rule; by default 4, if the sample allows
