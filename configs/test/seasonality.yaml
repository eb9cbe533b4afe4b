# Tests for seasonality (QS, Friedman, Kruskal–Wallis).
name: seasonality
difference: false  # test the first difference, as a trending series needs
