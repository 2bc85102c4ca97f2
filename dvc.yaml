# The stages of ausesg. Each runs one script of ausesg/stages/.
vars:
  - code: pipeline/ausesg  # any change to it reruns every stage

stages:
  # The data

  parameters:
    cmd: python -m ausesg.stages.parameters
    deps: ["${code}", params.yaml]
    outs: [outputs/settings]  # the section `economy`, with its defaults

  sample:
    cmd: python -m ausesg.stages.sample
    deps: ["${code}"]
    params: [data.dataset, sample]
    outs: [raw_data/sample]

  ingest:
    cmd: python -m ausesg.stages.ingest
    deps: ["${code}", "raw_data/${data.dataset}.yaml", "${data.folder}"]
    params: [data, checks.rate_size]
    outs: [outputs/ingest]

  panel:
    cmd: python -m ausesg.stages.panel
    deps: ["${code}", outputs/ingest]
    params: [window, checks.overlap_tolerance, checks.rate_size]
    outs: [outputs/panel]

  checks:
    cmd: python -m ausesg.stages.checks
    deps: ["${code}", outputs/ingest, outputs/panel]
    params: [checks]
    outs: [outputs/checks]

  # The statistical tests

  stationarity:
    cmd: python -m ausesg.stages.stationarity
    deps: ["${code}", outputs/panel]
    params: [var.differenced, tests.significance]
    outs: [outputs/stationarity]

  causality:
    cmd: python -m ausesg.stages.causality
    deps: ["${code}", outputs/panel]
    params: [tests.causality_lags]
    outs: [outputs/causality]

  lags:
    cmd: python -m ausesg.stages.lags
    deps: ["${code}", outputs/panel]
    params: [var.differenced, cascade.second_level, tests.selection_lags, tests.cascade_selection_lags]
    outs: [outputs/lags]

  # The fits, one for each family of models

  economy:
    cmd: python -m ausesg.stages.fit economy
    deps: ["${code}", outputs/panel, outputs/settings]
    outs: [outputs/economy]

  var:
    cmd: python -m ausesg.stages.fit var
    deps: ["${code}", outputs/panel]
    params: [var, cascade]
    outs: [outputs/var]

  diagnostics:
    cmd: python -m ausesg.stages.diagnostics
    deps: ["${code}", outputs/var]
    params: [var.lags, cascade.lags, tests.portmanteau_lags]
    outs: [outputs/diagnostics]

  anchored:
    cmd: python -m ausesg.stages.fit anchored
    deps: ["${code}", outputs/panel]
    params: [anchored]
    outs: [outputs/anchored]

  afns:
    cmd: python -m ausesg.stages.fit afns
    deps: ["${code}", outputs/panel]
    params: [afns]
    outs: [outputs/afns]

  equity:
    cmd: python -m ausesg.stages.fit equity
    deps: ["${code}", outputs/panel]
    params: [equity.drift, equity.dividend_yield, equity.expected_return]
    outs: [outputs/equity]

  calibration:
    cmd: python -m ausesg.stages.calibration
    deps:
      - ${code}
      - outputs/ingest
      - outputs/panel
      - outputs/checks
      - outputs/economy
      - outputs/var
      - outputs/anchored
      - outputs/afns
      - outputs/equity
    params: [data.dataset, window, var, cascade, anchored, afns, risk_neutral, equity, academy]
    outs: [outputs/calibration.json, outputs/test_vectors.json]

  # The scenarios, and the evidence for them

  simulate:
    cmd: python -m ausesg.stages.simulate
    deps: ["${code}", outputs/calibration.json]
    params: [simulation]
    outs: [outputs/scenarios, outputs/simulate]

  backtest:
    cmd: python -m ausesg.stages.backtest
    deps: ["${code}", outputs/panel, outputs/settings]
    params:
      - backtest
      - var.lags
      - var.differenced
      - cascade
      - anchored.floor
      - anchored.softness
      - anchored.crisis_quarters
      - anchored.shrinkage
      - anchored.cross_shrinkage
      - anchored.seed
      - afns.measurement_error
    outs: [outputs/backtest]

  validation:
    cmd: python -m ausesg.stages.validation
    deps: ["${code}", outputs/calibration.json, outputs/panel, outputs/backtest]
    params: [validation]
    outs: [outputs/validation]

  metrics:
    cmd: python -m ausesg.stages.metrics
    deps:
      - ${code}
      - outputs/panel
      - outputs/lags
      - outputs/economy
      - outputs/var
      - outputs/anchored
      - outputs/afns
      - outputs/equity
      - outputs/backtest
      - outputs/validation
    outs: [outputs/plots]
    metrics: [outputs/metrics.json]

  report:
    cmd: python -m ausesg.stages.report
    deps:
      - ${code}
      - outputs/calibration.json
      - outputs/metrics.json
      - outputs/ingest
      - outputs/panel
      - outputs/checks
      - outputs/stationarity
      - outputs/causality
      - outputs/lags
      - outputs/economy
      - outputs/var
      - outputs/diagnostics
      - outputs/afns
      - outputs/equity
      - outputs/simulate
      - outputs/validation
      - outputs/backtest
    params: [tests.significance, var, cascade, anchored, simulation, validation, backtest]
    outs: [reports]

plots:
  - outputs/plots/lag_criteria.csv:
      title: Information criteria by lag order
      x: lags
      y: [AIC, SIC, HQC]
  - outputs/plots/backtest.csv:
      title: Backtest CRPS over the VAR's, by quarters ahead
      x: horizon
      y: [economy, cascade, anchored, random_walk]
