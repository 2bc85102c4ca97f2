# The stages of ausesg. Each runs one script of ausesg/stages/.
#
# The first checks params.yaml and writes each of its sections, defaults filled in, to a file in
# outputs/settings/. A stage depends on the sections that it reads. DVC's own `params` would parse
# the whole of params.yaml again for every stage, and stop at any key that an older file lacks.
#
# A stage with a `persist` output is never restored from DVC's run cache. So a change of settings
# or of the calibration always runs a script, which marks the old report as out of date.
vars:
  - code: pipeline/ausesg  # any change to it reruns every stage

stages:
  # The data

  parameters:
    cmd: python -m ausesg.stages.parameters
    deps: ["${code}", params.yaml]
    outs: [outputs/settings: {persist: true}]

  sample:
    cmd: python -m ausesg.stages.sample
    deps: ["${code}", outputs/settings/data, outputs/settings/sample]
    outs: [raw_data/sample]

  ingest:
    cmd: python -m ausesg.stages.ingest
    deps:
      - ${code}
      - raw_data/${data.dataset}.yaml
      - ${data.folder}
      - outputs/settings/data
      - outputs/settings/checks
    outs: [outputs/ingest]

  panel:
    cmd: python -m ausesg.stages.panel
    deps: ["${code}", outputs/ingest, outputs/settings/window, outputs/settings/checks]
    outs: [outputs/panel]

  checks:
    cmd: python -m ausesg.stages.checks
    deps: ["${code}", outputs/ingest, outputs/panel, outputs/settings/checks]
    outs: [outputs/checks]

  # The statistical tests

  stationarity:
    cmd: python -m ausesg.stages.stationarity
    deps: ["${code}", outputs/panel, outputs/settings/var, outputs/settings/tests]
    outs: [outputs/stationarity]

  causality:
    cmd: python -m ausesg.stages.causality
    deps: ["${code}", outputs/panel, outputs/settings/tests]
    outs: [outputs/causality]

  lags:
    cmd: python -m ausesg.stages.lags
    deps:
      - ${code}
      - outputs/panel
      - outputs/settings/var
      - outputs/settings/cascade
      - outputs/settings/tests
    outs: [outputs/lags]

  # The fits, one for each family of models

  economy:
    cmd: python -m ausesg.stages.fit economy
    deps: ["${code}", outputs/panel, outputs/settings/economy]
    outs: [outputs/economy]

  var:
    cmd: python -m ausesg.stages.fit var
    deps: ["${code}", outputs/panel, outputs/settings/var, outputs/settings/cascade]
    outs: [outputs/var]

  diagnostics:
    cmd: python -m ausesg.stages.diagnostics
    deps:
      - ${code}
      - outputs/var
      - outputs/settings/var
      - outputs/settings/cascade
      - outputs/settings/tests
    outs: [outputs/diagnostics]

  anchored:
    cmd: python -m ausesg.stages.fit anchored
    deps: ["${code}", outputs/panel, outputs/settings/anchored]
    outs: [outputs/anchored]

  afns:
    cmd: python -m ausesg.stages.fit afns
    deps: ["${code}", outputs/panel, outputs/settings/afns]
    outs: [outputs/afns]

  equity:
    cmd: python -m ausesg.stages.fit equity
    deps: ["${code}", outputs/panel, outputs/settings/equity]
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
      - outputs/settings/data
      - outputs/settings/window
      - outputs/settings/var
      - outputs/settings/cascade
      - outputs/settings/anchored
      - outputs/settings/afns
      - outputs/settings/risk_neutral
      - outputs/settings/equity
      - outputs/settings/academy
      - outputs/settings/economy
    outs: [outputs/calibration.json, outputs/test_vectors.json: {persist: true}]

  # The scenarios, and the evidence for them

  simulate:
    cmd: python -m ausesg.stages.simulate
    deps: ["${code}", outputs/calibration.json, outputs/settings/simulation]
    outs: [outputs/scenarios, outputs/simulate]

  backtest:
    cmd: python -m ausesg.stages.backtest
    deps:
      - ${code}
      - outputs/panel
      - outputs/settings/backtest
      - outputs/settings/var
      - outputs/settings/cascade
      - outputs/settings/anchored
      - outputs/settings/afns
      - outputs/settings/economy
    outs: [outputs/backtest]

  validation:
    cmd: python -m ausesg.stages.validation
    deps:
      - ${code}
      - outputs/calibration.json
      - outputs/panel
      - outputs/backtest
      - outputs/settings/validation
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
      - outputs/settings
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
