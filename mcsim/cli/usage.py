"""The help texts. They are apart from the commands, so that --help imports nothing heavy."""

OVERVIEW = """\
mcsim: Monte Carlo and critical values for seasonal unit-root and stationarity tests.

Usage: mcsim COMMAND [ARGUMENT ...] [key=value ...]

Commands:
  reproduce  Regenerate printed tables, bundled or your own, and compare them with print
  test       Test a series, a panel, or each of many series in a file
  cv         Critical values or p-values for any design
  run        Run a Monte Carlo design
  table      Show a stored run as a table
  plot       Draw a stored run or a surface
  report     Write a stored run up, as a web page or a LaTeX document
  sample     Draw one replication of a stored run again
  fit        Fit response surfaces to a stored run
  merge      Join the shards of a run

Example:
  mcsim cv test=hegy period=12 nobs=240

'mcsim COMMAND --help' lists a command's keys, 'mcsim help hegy' a test's or a DGP's options, and
'mcsim --version' gives the version."""

_FORMAT = "  format=         text, csv, md, tex or json"

COMMANDS = {
    "reproduce": """\
Regenerate printed tables, compare them with print, and write them with an HTML report.

Usage: mcsim reproduce [PAPER, TABLE, FILE.yaml or FOLDER ...] [key=value ...]

By default the papers montasser, kunst, pons and hsu; a table is named like pons-12. 'classics' is
the field's classic tables, such as hegy1990. Your own table is a design, NAME.yaml, with the
printed figures beside it in NAME.csv; see docs/auditing.md.
  reps=   replications; by default each design's own
  seed=   by default the design's, or 1
  jobs=   workers; by default one per core
  out=    a folder; by default results
  data=   a file or folder with the data of the papers' applications

The exit status is 1 if a cell differs from print. Repeating a command resumes it.

Examples:
  mcsim reproduce
  mcsim reproduce montasser-2 kunst reps=1e5 out=precise
  mcsim reproduce my_table.yaml out=audit""",
    "test": f"""\
Test a series in a text, workbook, Stata or Parquet file. By default, say how to difference it.

Usage: mcsim test FILE [key=value ...]

  test=           diagnose, the default, names the differencing filter; differencing_orders gives
                  just d and D; or one of those below
  method=         auto, surface, simulate, bootstrap, robust, limit or none
  bootstrap=      season or wild
  level=          by default 0.05; also reps=, seed=, jobs=, cache=
  column=         a name or a number; all tests each series, and gives a line for each
  columns=        several series, or a panel's units; also sheet=, where=geo=AT, start=, end=
  transform=      such as log
  period=         if the dates do not tell; fiscal_start=April, fiscal_label=end for fiscal years
  plot=           a PNG, SVG or PDF file for the series and its filtered components
  exog=           columns of regressors, for a test that takes them
{_FORMAT}

<tests on data>

Examples:
  mcsim test CPIAUCNS.csv
  mcsim test CPIAUCNS.csv test=hegy transform=log start=1990 lags=aic format=json
  mcsim test sales.csv column=all test=hegy format=csv""",
    "cv": f"""\
Critical values, or p-values, from a surface if one covers the design and else by simulation.

Usage: mcsim cv test=NAME period=S nobs=T [key=value ...]

  test=           one of those below that has a null distribution of its own
  levels=         by default 0.01,0.05,0.1
  statistic=      with value=, gives p-values
  method=         auto, surface, simulate or limit; also reps=, seed=, jobs=, cache=
{_FORMAT}

<tests>

Examples:
  mcsim cv test=hegy period=7 nobs=150 test.lags=2
  mcsim cv test=hegy period=12 nobs=240 statistic=t_0 value=-3.1,-2""",
    "run": """\
Run a Monte Carlo design into one HDF5 file, and show it. Repeating a command resumes it.

Usage: mcsim run [DESIGN.yaml] [key=value ...]

Commas and range(start,stop,step) sweep a key.
  dgp=            <dgps>
                  By default the test's null. Options go as dgp.rho=0.9
  test=           one of those below. Options go as test.lags=bic
  test.column=    which series of a panel a test of one series gets, from 1
  test.bootstrap= season, wild or FILE.py:FUNCTION; test.bootstrap_reps=warp, or such as 199
  period=, nobs=  observations per cycle, and in all
  reps=, seed=    by default 10000 and 1
  target_se=      go on until this standard error is reached
  out=            by default a file under results/
  jobs=           workers; backend=threads, processes or dask; shard=3/16
  config_dir=     a folder with your own dgp/ and test/ configs
  dry_run=true    show the resolved config and the cost, and stop
  show=, format=  as for 'mcsim table'

<tests>

Examples:
  mcsim run dgp=seasonal_ar test=hegy period=12 dgp.rho=1,0.9,0.8 nobs=120,240 out=power.h5
  mcsim run my_design.yaml dry_run=true""",
    "table": f"""\
Show a stored run. Nothing is simulated.

Usage: mcsim table FILE.h5 [key=value ...]

  show=           rejections, quantiles, moments, shares (of the lags chosen), performance,
                  required, or the name of a paper's table, such as kunst-1
{_FORMAT}
  levels=, statistics=, where={{nobs:120}}
  rows=, columns= the keys to lay out; with them CSV and JSON are pivoted too
  adjust_to=      size-adjusted power, by naming the null cells: adjust_to={{dgp.rho:1}}
  critical_values= your own, such as {{t_0:-2.9}}; a pair if two-sided; or a formula in nobs
  truth=          for performance, each estimate's true value: {{rho_hat:dgp.rho}}
  intervals=      for its coverage: {{rho_hat:[low,high]}}; by default NAME_lower and NAME_upper
  over=, power=   for required: the swept key to solve for, and the power; by default 0.8
  digits=, se=false, caption=
  labels=         your names, such as {{dgp.c:'$\\bar c$'}}; true or false for mathematical ones
  mark=true       star sizes outside their band; null_cells={{dgp.rho:1}} says where the null holds

Examples:
  mcsim table power.h5 show=rejections rows=dgp.rho columns=statistic,nobs format=tex
  mcsim table power.h5 over=nobs power=0.5""",
    "report": """\
Write a stored run up: its design in words, tables, figures, failures, and how to repeat it.

Usage: mcsim report FILE.h5 [key=value ...]

  out=         one offline HTML page, or a LaTeX document with its figures in a folder beside it;
               by default FILE.html
  title=
  labels=, null_cells=, truth=, intervals=  as for 'mcsim table'
  tables=      a list of the options of 'mcsim table', a dict for each table
  figures=     a list of those of 'mcsim plot', with a caption
  functions=   FILE.py with your own functions, to show what a failed replication raised

All but out= and functions= can stand in the design, under 'report:'.

Example:
  mcsim report power.h5 out=power.html""",
    "sample": """\
Draw one replication again, and print its series and regressors as CSV.

Usage: mcsim sample FILE.h5 replication=N [key=value ...]

  replication=  its number, from 0; or failed, for the first that failed, with its exception
  where=        its cell, such as {dgp.rho:0.9,nobs:120}
  functions=    FILE.py or FILE.py:NAME, if the run used your own; a file never loads code itself
  replay=true   run the test too, and show its statistics

Example:
  mcsim sample power.h5 replication=17 'where={dgp.rho:0.9,nobs:120}'""",
    "plot": """\
Draw a stored run, or a file of surfaces with their residuals.

Usage: mcsim plot FILE.h5 [key=value ...]

  kind=        power, heatmap, density or discrepancy, for a run
  out=         a PNG, SVG or PDF file; by default FILE.png
  statistics=  which to draw; where={nobs:120} chooses cells
  x=, y=       the keys along the axes; y is for a heat map
  overlay=true all tests and statistics in one panel; panels=nobs for a panel at each length
  labels=, level=, adjust_to=, critical_values=  as for 'mcsim table'

Example:
  mcsim plot power.h5 kind=power x=dgp.rho statistics=t_0,F_all out=power.svg""",
    "fit": f"""\
Fit response surfaces to a stored run, show them, and save them. Given surfaces, show them.

Usage: mcsim fit FILE.h5 [key=value ...]

  show=           quantiles, or rejections for size and power surfaces
  level=          of the coefficients shown; by default 0.05
  statistics=     which to fit
  over=           the swept keys that a surface is a function of
  terms=          formulas such as '1/nobs,log(nobs)/nobs'; candidates= enter only if they help
  out=            by default FILE.surface.h5
{_FORMAT}

Example:
  mcsim run test=hegy period=4 'nobs=range(40,400,20)' reps=1e5 out=null.h5
  mcsim fit null.h5 statistics=t_0""",
    "merge": """\
Join the shards of one design. No chunk counts twice, and other designs are refused.

Usage: mcsim merge FILE.h5 ... out=FILE.h5

Example:
  mcsim merge part-1.h5 part-2.h5 out=all.h5""",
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
