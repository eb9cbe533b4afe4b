"""The help texts. They are apart from the commands, so that --help imports nothing heavy."""

OVERVIEW = """\
mcsim: Monte Carlo and critical values for seasonal unit-root and stationarity tests.

Usage: mcsim COMMAND [ARGUMENT ...] [key=value ...]

Commands:
  test       Test the series in a data file, and say how to difference it
  cv         Give a test's critical values or p-values, at any period and length
  reproduce  Simulate a paper's tables again, and compare them with the printed figures
  run        Run a Monte Carlo experiment, and store its results in a file
  envelope   Give the exact power of the best test between two Gaussian processes
  table      Show a stored run as a table
  plot       Draw a stored run, or the response surfaces fitted to it
  report     Write a stored run up, as a web page or a LaTeX document
  sample     Print the series of one replication of a stored run
  fit        Fit response surfaces (formulas for critical values or power) to a stored run
  archive    Write a replication package of a stored run, for a journal
  merge      Join the files of a run that was done in parts

Examples:
  mcsim test sales.csv
  mcsim cv test=hegy period=12 nobs=240

'mcsim COMMAND --help' lists a command's keys. 'mcsim help NAME' lists the options of a test, such
as hegy, or of a data-generating process, such as arma. 'mcsim --version' gives the version."""

_FORMAT = "  format=         text, csv, md, tex or json"
_AUTO = """\
                    auto       the default: surface whenever one covers the test, unless you ask
                               for a simulation by reps=, or a seed= other than 1. The surfaces
                               of hegy and kunst without lags, and of seasonal_kpss from 8
                               cycles, are used even then"""

COMMANDS = {
    "reproduce": """\
Simulate a paper's tables again, compare them with the printed figures, and write an HTML report.

Usage: mcsim reproduce [PAPER, TABLE, FILE.yaml or FOLDER ...] [key=value ...]

By default it does the papers montasser, kunst, pons and hsu; one table is named like pons-12.
'classics' names the field's classic tables, such as hegy1990. For a table of your own, describe the
experiment in NAME.yaml and put the printed figures beside it in NAME.csv; see docs/auditing.md.

  reps=           replications; by default each table's own number
  seed=           by default each table's own, or 1
  jobs=           how many workers; by default one per core
  out=            the folder to write to; by default results
  data=           a file or folder with the data of the papers' empirical applications

The exit status is 1 if a figure differs from the printed one. Repeating a command resumes it.

Examples:
  mcsim reproduce
  mcsim reproduce montasser-2 kunst reps=1e5 out=precise
  mcsim reproduce my_table.yaml out=audit""",
    "test": f"""\
Test a series in a text, workbook, Stata or Parquet file. By default, say how to difference it.

Usage: mcsim test FILE [key=value ...]

What to read:
  column=         the series, by name or number; column=all tests each series in turn
  columns=        several series, or the units of a panel
  sheet=          the sheet of a workbook
  where=          the rows to use, as in where=geo=AT
  start=, end=    the first and last dates
  transform=      log, sqrt, fourth_root or diff; or several, as in log+diff
  period=         observations per seasonal cycle, if the dates do not tell
  fiscal_start=   the first month of a fiscal year; fiscal_label=end if it is named for its end
  exog=           columns of regressors, or working_days, easter, before_easter, leap_year
  gaps=           fill, to fill missing values and allow for that; or a span to mask, as 2020

How to test it:
  test=           diagnose, the default, names the differencing filter and shows the evidence;
                  differencing_orders gives just the numbers of first (d) and seasonal (D)
                  differences; or one of the tests below
  level=          the significance level; by default 0.05
  method=         where p-values come from:
{_AUTO}
                    surface    a response surface, fitted to large simulations and shipped
                    simulate   a simulation of the null hypothesis, with Gaussian errors
                    bootstrap  the series' own residuals, resampled
                    robust     a null fitted to the series; for hegy, ocsb, dhf, kunst and
                               the cointegration tests
                    limit      the asymptotic distribution
                    none       nowhere: give the statistics alone
  bootstrap=      season redraws residuals within each season; wild gives them random signs,
                  and wild_cycle one sign to each cycle. '{{scheme: wild, lags: 4}}' sets its lags
  reps=, seed=    of a simulation or a bootstrap; jobs= is how many workers do it
  cache=false     simulate afresh, even if an earlier call stored this null

What to show:
  plot=           a PNG, SVG or PDF file for the series and its part at each seasonal frequency
{_FORMAT}

<tests on data>

Examples:
  mcsim test CPIAUCNS.csv
  mcsim test CPIAUCNS.csv test=hegy transform=log start=1990 lags=aic format=json
  mcsim test sales.csv column=all test=hegy format=csv""",
    "cv": f"""\
Give a test's critical values, or the p-values of statistics that you have computed.

Usage: mcsim cv test=NAME period=S nobs=T [key=value ...]

  test=           one of those below that has a null distribution of its own
  period=         observations per seasonal cycle, such as 12 for monthly data
  nobs=           the length of the series
  levels=         the significance levels; by default 0.01,0.05,0.1
  statistic=      one statistic, such as t_0; with value=, gives the p-value of each value
  method=         where the figures come from:
{_AUTO}
                    surface    a response surface, fitted to large simulations and shipped
                    simulate   a simulation of the null hypothesis, with Gaussian errors
                    limit      the asymptotic distribution, which needs no nobs
  reps=, seed=    of a simulation; jobs= is how many workers do it
  cache=false     simulate afresh, even if an earlier call stored this null
  surface=        a file from 'mcsim fit' for this test, to use in place of all those
{_FORMAT}

<tests>

Examples:
  mcsim cv test=hegy period=7 nobs=150 test.lags=2
  mcsim cv test=hegy period=12 nobs=240 statistic=t_0 value=-3.1,-2""",
    "run": """\
Run a Monte Carlo experiment into one HDF5 file, and show it. Repeating a command resumes it.

Usage: mcsim run [DESIGN.yaml] [key=value ...]

The design of the experiment is these keys, from the file or the command. Give a key several values,
as in nobs=120,240 or "nobs=range(start,stop,step)", to sweep it: every combination is simulated.
A cell is one data-generating process (DGP) at one length; all tests see the same draws of it.

  dgp=            <dgps>
                  By default the test's null hypothesis. Its options go as dgp.rho=0.9
  test=           one of those below. Its options go as test.lags=bic
  test.column=    which series of a panel a test of one series gets, from 1
  test.bootstrap= bootstrap the test, by season, wild or your FILE.py:FUNCTION. By default each
                  replication draws one bootstrap sample, and these are pooled (warp speed);
                  test.bootstrap_reps=199 runs a full bootstrap in each
  period=         observations per seasonal cycle, such as 12 for monthly data
  nobs=           the length of the series
  reps=, seed=    replications of each cell, and the seed; by default 10000 and 1
  common_draws=   true to give cells that differ only in the DGP's options the same random numbers
  critical_values= auto, the default, simulates each test's null, in null_reps= replications, but
                  uses the shipped surfaces of hegy and kunst without lags, and of seasonal_kpss
                  from 8 cycles. Or surface, simulate, limit, none, or your own: "{t_0:-2.9}"
  target_se=      add replications until the Monte Carlo standard errors are this small
  out=            the file for the results; by default one under results/
  redo=           the labels of tests to compute again in that file, as after you edit one
  jobs=           how many workers; by default one per core
  backend=        what the workers are: threads, the default, processes or dask
  shard=          do one part of the run, such as 3/16; 'mcsim merge' joins the parts
  config_dir=     a folder with your own configs, in dgp/ and test/
  dry_run=true    show the design with all its defaults, and what it would cost, and stop
  show=, format=  as for 'mcsim table'

Hydra's --multirun, --cfg job, --config-name, --config-dir, +key=value and "~key" are taken too.

<tests>

Examples:
  mcsim run dgp=seasonal_ar test=hegy period=12 dgp.rho=1,0.9,0.8 nobs=120,240 out=power.h5
  mcsim run my_design.yaml dry_run=true""",
    "envelope": f"""\
Give the exact power of the best invariant test between two linear Gaussian processes.

Usage: mcsim envelope [DESIGN.yaml] [key=value ...]

Nothing is simulated. Several values sweep a key, as for 'mcsim run'.

  dgp=            the alternative: a built-in process, or your FILE.py:FUNCTION. Its options go as
                  dgp.c=5,10
  null_dgp=       the null: a process, or the options in which it differs, such as "{{c:0}}". By
                  default unit_roots and seasonal_ar get roots of 1, and seasonal_walk no walk
  period=         observations per seasonal cycle, such as 12 for monthly data
  nobs=           the length of the series, up to 2000; or inf for the limit
  deterministic=  the terms that the test must not depend on; by default dummies
  level=          the significance level; by default 0.05
  power=, over=   solve for the value of an option, such as dgp.c, that gives this power
  between=        where to look for it, such as "[0.5,1]"; by default from 0 upward
{_FORMAT}

Examples:
  mcsim envelope dgp=seasonal_ar dgp.rho=0.9,0.8 period=4 nobs=100,200
  mcsim envelope dgp=unit_roots "dgp.frequencies=[pi/2]" period=4 nobs=inf power=0.5 over=dgp.c""",
    "table": f"""\
Show the results that 'mcsim run' stored. Nothing is simulated.

Usage: mcsim table FILE.h5 [key=value ...]

What to show:
  show=           rejections   rejection rates, which are size or power
                  quantiles    critical values
                  moments      mean, variance, skewness and kurtosis
                  shares       how often a count, such as the lags chosen, took each value
                  performance  bias, RMSE and coverage of estimates
                  required     the length or effect size at which a test reaches a given power
                  compare      the difference between two rejection rates, with its paired error
                  or the name of a paper's table, such as kunst-1, for its printed layout
  levels=         the significance levels
  statistics=     which to show, such as t_0,F_all
  where=          which part of the run, such as "{{nobs:120}}"
  adjust_to=      where the null holds, such as "{{dgp.rho:1}}". The critical values are taken from
                  there, which gives size-adjusted power
  critical_values= your own, such as "{{t_0:-2.9}}"; a pair if two-sided; or a formula in nobs
  compare=        two tests, as GLS,OLS; or two cells, as '[{{dgp.c:10}},{{dgp.c:5}}]'
  truth=          for performance, each estimate's true value: "{{rho_hat:dgp.rho}}"
  intervals=      for its coverage: "{{rho_hat:[low,high]}}"; by default NAME_lower and NAME_upper
  measures=       for performance: bias, sd, rmse and coverage by default; also relative_bias,
                  median_bias, length and se_ratio, which needs NAME_se; or all
  envelope=true   add the exact power envelope; or "{{deterministic:dummies,null_dgp:unit_roots}}"
  functions=      FILE.py with your own functions, for the envelope of your own process
  over=, power=   for required: the key to solve for, and the power to reach, by default 0.8

How to show it:
{_FORMAT}
  rows=, columns= the keys down the side and across the top; with them CSV and JSON are wide too
  digits=         decimals; se=false leaves out the standard errors
  percent=true    rates and shares in per cent
  hide=           keys to leave out
  caption=, note= the table's title, and a note of your own; label= names it for LaTeX
  labels=         your names, such as '{{dgp.c:"$\\bar c$"}}'; true or false for mathematical ones
  mark=true       star each size that is outside the 95% Monte Carlo band of its level
  null_cells=     for those stars, where the null holds, such as "{{dgp.rho:1}}"

Examples:
  mcsim table power.h5 show=rejections rows=dgp.rho columns=statistic,nobs format=tex
  mcsim table power.h5 over=nobs power=0.5""",
    "report": """\
Write a stored run up: its design in words, tables, figures, failures, and how to repeat it.

Usage: mcsim report FILE.h5 [key=value ...]

  out=            a .html file for one offline page, or a .tex file for a LaTeX document with its
                  figures in a folder beside it; by default FILE.html
  title=          the report's heading
  tables=         a list with the options of 'mcsim table' for each table: "[{show:moments}]"
  figures=        a list with those of 'mcsim plot' for each figure, and its caption
  functions=      FILE.py with your own functions, to show what a failed replication raised
  labels=, null_cells=, truth=, intervals=, measures=, envelope=  as for 'mcsim table'

All but out= and functions= can also stand in the design's YAML file, under 'report:'.

Example:
  mcsim report power.h5 out=power.html""",
    "sample": """\
Draw one replication of a stored run again, and print its series and regressors as CSV.

Usage: mcsim sample FILE.h5 replication=N [key=value ...]

  replication=    its number, from 0; or failed, for the first that failed, with its exception
  where=          a value for each key that varied in the run, such as "{dgp.rho:0.9,nobs:120}"
  functions=      FILE.py or FILE.py:NAME, if the run used functions of your own; a results file
                  never loads code by itself
  replay=true     run the test too, and show its statistics

Example:
  mcsim sample power.h5 replication=17 'where={dgp.rho:0.9,nobs:120}'""",
    "plot": """\
Draw a stored run, or the response surfaces that 'mcsim fit' saved, with their residuals.

Usage: mcsim plot FILE.h5 [key=value ...]

  kind=           power        rejection rates along one key
                  heatmap      rejection rates over two keys
                  density      the distribution of each statistic
                  discrepancy  the actual rejection rate less the nominal one, at every level
                  size_power   the power against the actual size, in the cells of adjust_to
  out=            a PNG, SVG or PDF file; by default FILE.png
  statistics=     which to draw, such as t_0,F_all
  where=          which part of the run, such as "{nobs:120}"
  x=, y=          the keys along the axes; y is for a heat map
  level=          the significance level; by default 0.05
  overlay=true    all tests and statistics in one panel; panels=nobs for a panel at each length,
                  and panels=nobs,statistic for a grid
  labels=, adjust_to=, critical_values=, envelope=, functions=  as for 'mcsim table'

Example:
  mcsim plot power.h5 kind=power x=dgp.rho statistics=t_0,F_all out=power.svg""",
    "fit": f"""\
Fit response surfaces to a stored run, show them, and save them. Given saved surfaces, show them.

Usage: mcsim fit FILE.h5 [key=value ...]

A response surface is a regression of the simulated quantiles, or rejection rates, on terms such as
1/nobs. It gives them at lengths that were not simulated. Its observations are the run's cells: the
combinations of length and options that were.

  show=           what to fit: quantiles, the default, or rejections for size and power
  level=          the significance level at which the fit is tested; by default 0.05
  levels=         those whose coefficients are shown; by default 0.01,0.05,0.1
  statistics=     which to fit
  over=           the keys, among those that varied in the run, that a surface is a function of
  terms=          your own regressors, such as '1/nobs,log(nobs)/nobs'
  candidates=     more of them, which enter only if they improve the fit
  out=            by default FILE.surface.h5
  export=         also write p-value functions, as NAME.R, NAME.m or NAME.py, or all coefficients,
                  as NAME.csv. FILE.h5 may also be the name of shipped surfaces, such as hegy-12
{_FORMAT}

Example:
  mcsim run test=hegy period=4 nobs=ladder reps=1e5 critical_values=none out=null.h5
  mcsim fit null.h5 statistics=t_0 export=hegy.R""",
    "archive": """\
Write a replication package of a stored run. Nothing is simulated, and none of your code is run.

Usage: mcsim archive FILE.h5 out=FOLDER [key=value ...]

The package has the design, your code and data, the results with their tables and figures, pinned
requirements, mcsim as a wheel, a README, and replicate.py. That simulates afresh, and exits with 0
only if the numbers agree. What could not be included is named here and in the README.

  out=            a folder that is new or empty
  functions=      FILE.py with your own functions, for the envelope of your own process

Example:
  mcsim archive power.h5 out=package""",
    "merge": """\
Join the files of a run that was done in parts, with 'mcsim run ... shard=1/2' and 'shard=2/2'.

Usage: mcsim merge FILE.h5 ... out=FILE.h5

No replication counts twice, and a file of another experiment is refused.

Example:
  mcsim merge part-*.h5 out=all.h5""",
}


def command_help(command: str) -> str:
    """With the registered tests and DGPs filled in."""
    text = COMMANDS[command]
    if "<tests" not in text:
        return text
    from mcsim.cli import listings

    text = text.replace("<tests on data>", listings.tests(on_data=True))
    text = text.replace("<tests>", listings.tests(on_data=False))
    return text.replace("<dgps>", listings.names("dgp"))
