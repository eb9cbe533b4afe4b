"""The compiled inner loops of a simulation, which work on 16 replications at once.

Lanes and blocks
----------------
A CPU can do the same operation on several numbers in one instruction (SIMD); each number's place
in that instruction is called a *lane*. Here a lane holds one Monte Carlo replication, and the 16
replications that are computed together are a *block*. So 1,600 series of 240 observations are an
array of shape (100, 240, 16), which docstrings write as ``y (block, time, lane)``. Replication r
is ``y[r // 16, :, r % 16]``.

Read ``lanes.py`` first. It defines the number type that holds a block's 16 values, and shows a
whole kernel. With that type the code reads as the algorithm for a single series.

Conventions
-----------
- Python calls a ``@kernel``, which loops over the blocks and fills the arrays that it is given
  last, such as ``out``. Only compiled code calls a ``@helper``.
- Nothing checks bounds, and a computed index must not be negative.
- *Moments* are sums of cross-products, X′X, not divided by the sample size. Mostly only their
  lower triangle is filled. ``a`` is such a matrix, which ``algebra.cholesky`` factors in place.
- *Terms* are deterministic terms, and a series *net* of them is its residuals on them. ``raw`` and
  ``net`` are its sums of squares before and after. ``whole`` holds the terms on all observations,
  and ``window`` those on the regression's rows.
- *Levels* are the unit-root regression's lagged level regressors, one for each root. A frequency's
  *width* is its number of roots: 1 at 0 and π, and else 2. *Lags* are the lagged differences.
- ``keep`` is 1 where a replication uses a lag and 0 where it does not, since lanes cannot have
  matrices of different sizes.
- A *pivot* is the sum of squares that the earlier variables leave of a variable. One that is not
  above the ``floor`` has lost too many digits. That replication gets NaN, and the caller redoes it
  by QR.

Modules
-------
- The number type and its compilation: ``lanes``, ``compiler``, ``dispatchers``, ``pipeline``,
  ``cache``, ``fallback``.
- Shared numerics: ``algebra``, ``moments``, ``regressors``, ``standardising``, ``inverses``,
  ``eigen``, ``schur``.
- Drawing series: ``normals``, ``processes``. Summarising statistics: ``tally``.
- Unit-root tests: ``unit_root``, ``lag_selection``, ``long_periods``, ``joint_terms``, ``breaks``,
  ``two_step``, ``variance_ratio``.
- Stationarity and seasonality: ``kpss``, ``stability``, ``ranks``.
- Several series: ``panel``, ``cross_section``, ``multivariate_kpss``, ``reduced_rank``,
  ``cointegrating_regression``.
- For ``mcsim.batch``: ``columns``, ``filters``, ``least_squares``, ``unit_root_factor``,
  ``autocovariances``, ``periodic``.
- For a user's jitted function: ``loops``.

Importing any of them loads Numba, so other stages import it inside the function that needs it.
"""
