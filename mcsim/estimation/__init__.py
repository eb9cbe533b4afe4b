"""What tests are made of: least squares, lag rules, bandwidths and GLS detrending."""
