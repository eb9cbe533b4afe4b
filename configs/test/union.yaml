# Union of rejections.
name: union
of: [{"name": "hegy"}, {"name": "hegy", "detrend": "gls"}]  # two or more tests, or their labels;
                                                            # {test: M, statistic: MZt_0} pairs by
                                                            # name
null_dgp: null                                              # the DGP of its null; by default its
                                                            # members'
null_reps: null                                             # replications of each member's null;
                                                            # 100,000 unless they are costly (in
                                                            # simulations only)
units: null                                                 # the number of series, where no data or
                                                            # DGP show it (in simulations only)
