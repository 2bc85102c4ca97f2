# Edit, then run `dvc repro`. Rates are decimals: 0.025 is 2.5%. docs/parameters.md has more.
format_version: 4

data:
  dataset: sample  # raw_data/<dataset>.yaml: sample (synthetic), paper, open, or your own
  folder: raw_data  # holds the files, or a subfolder of them named after the dataset

sample:
  seed: 1

window:  # quarters such as 2021Q1; null takes all that the series have in common
  start: null
  end: null

checks:
  rate_size: [0.002, 0.5]  # a rate whose largest value is outside this stops the run
  overlap_tolerance: 0.02  # spliced sources may differ by this share of their level
  constant_quarters: 4
  jump_size: 6.0  # robust standard deviations
  range_ratio: 5.0  # highest over lowest, for a series that must be positive
  stale_months: 12  # behind the median series
  bond_gap: 0.003  # a year's mean distance of bond yields from those that the curve implies

tests:
  significance: 0.05
  causality_lags: 4  # at most
  selection_lags: 10  # at most, for the VAR
  cascade_selection_lags: 6
  portmanteau_lags: 12

economy:  # docs/economy.md has the equations. The report lists these beside what the data say
  floor: -0.004  # of all yields
  softness: 0.0125  # how far above the floor it starts to be felt
  ceiling: 0.28  # of the unemployment rate
  policy:  # what a surprise rise in the cash rate does at once. Conditions with cause=policy use it
    {short: 0.01, long: 0.002, bend: 0.002, AUD: 0.02, ASX200: -0.03, world_shares: -0.02,
     house_cycle: -0.02, inflation_cycle: -0.002}
  means:  # long-run, a year, in logs: [prior mean, standard deviation]
    inflation: [0.025, 0.01]
    real_rate: [0.02, 0.005]  # the 10-year yield less inflation
    spread: [0.01, 0.002]  # of the 10-year yield over the 3-month
    growth: [0.0225, 0.004]  # of real GDP
    real_wages: [0.01, 0.003]
    real_rents: [0.01, 0.005]
    house_excess: [0.015, 0.015]  # houses' growth over rents' so far, which then fades
    real_shares: [0.015, 0.005]  # of the price, without dividends
    real_world_shares: [0.05, 0.005]  # with dividends
    unemployment: [0.05, 0.01]
    mortgage_margin: [0.035, 0.007]  # over the 3-month yield
    dividend_yield: [0.04, 0.002]  # an assumption, unless the dataset has one
    premium: [0.0, 0.005]  # of breakeven inflation over expected inflation
  dynamics:  # a year: [prior mean, standard deviation]; a deviation of 0 fixes it
    # A pull is a speed of mean reversion. x_on_y is how far x's drift responds to y.
    inflation_trend_pull: [0.08, 0]
    inflation_trend_gain: [0.09, 0]
    inflation_cycle_pull: [1.0, 0.25]
    inflation_on_growth: [0.2, 0.05]
    growth_trend_pull: [0.08, 0]
    growth_cycle_pull: [1.5, 0.4]
    growth_on_policy: [-0.6, 0.1]
    growth_on_houses: [0.15, 0.02]
    real_trend_pull: [0.25, 0]
    real_trend_gain: [0.6, 0]
    long_pull: [0.5, 0.1]
    long_on_policy: [0.15, 0.1]
    long_on_growth: [0.1, 0.1]
    short_pull: [1.2, 0.1]
    short_on_bend: [2.0, 1.0]
    short_on_inflation: [0.15, 0.1]
    short_on_growth: [0.15, 0.1]
    short_on_unemployment: [-0.012, 0.002]
    bend_pull: [1.5, 0.5]
    ultimate_pull: [0.05, 0]
    ripple_pull: [0.5, 0]
    premium_pull: [0.5, 0.2]
    wage_cycle_pull: [0.7, 0.2]
    wage_noise_pull: [3.0, 1.5]
    wage_catch_up: [0.15, 0]
    wages_on_growth: [0.35, 0.05]
    rent_cycle_pull: [0.6, 0.25]
    rent_gap_pull: [0.4, 0.2]
    rents_on_growth: [0.2, 0.1]
    house_cycle_pull: [1.5, 0.5]
    house_on_policy: [-1.5, 0.3]
    house_on_growth: [0.5, 0.3]
    house_trend_pull: [0.08, 0]
    house_valuation: [0.06, 0]
    share_valuation: [0.05, 0]
    shares_on_rates: [0.8, 0]
    shares_on_inflation: [-2.0, 0]
    dividend_pull: [0.7, 0]
    dollar_pull: [0.12, 0]
    unemployment_pull: [0.2, 0.05]
    unemployment_on_growth: [-7.0, 0.7]
    margin_pull: [0.1, 0]
    # The share of each shock to the CPI, GDP and unemployment that passes, and how fast.
    price_noise_share: [0.3, 0.2]
    output_noise_share: [0.6, 0.05]
    survey_noise_share: [0.7, 0.05]
    noise_pull: [6.0, 0]
    # How fast a recession fades, and what one of depth 1 adds to each drift at its start.
    recession_pull: [0.8, 0]
    bear_market_pull: [3.0, 0]  # shares take their whole loss at this speed, and so sooner
    growth_in_recession: [-0.035, 0]
    unemployment_in_recession: [0.6, 0]
    house_in_recession: [-0.12, 0]
    shares_in_recession: [-0.22, 0]
    short_in_recession: [-0.015, 0]
    dollar_in_recession: [-0.04, 0]
  trends:  # volatilities a year, of what the data cannot show
    inflation_trend: 0.003
    growth_trend: 0.002
    ultimate: 0.005  # the ultimate forward rate
    ripple: 0.0006  # yields between 3 months and 2, 10 and 50 years
    recession: 0.1  # mild slowdowns and booms, where 1 is a recession
  tails:
    widening: 1.15  # of all shocks but the markets' and prices', for parameter error
    # Clustered volatility: [standard deviation of its log, half-life in months].
    markets: [0.35, 5]  # shares and the dollar
    policy: [0.5, 4]  # the short rate and the mortgage margin
    rates: [0.25, 24]
    activity: [0.35, 24]
    prices: [0.4, 18]
    leverage: -0.6  # the correlation of share returns with the markets' volatility
    inflation_leverage: 0.85  # and of inflation with the prices' volatility
    # Inflation surges and recessions: how often each starts, and its shocks in that month.
    surges_a_century: 6
    surge: {inflation_cycle: 0.05, long: 0.0075, bend: 0.005, ASX200: -0.05, world_shares: -0.05}
    slumps_a_century: 7
    slump: {GDP: -0.01, ASX200: -0.12, world_shares: -0.04, AUD: -0.08, short: -0.005, long: -0.004}
    slump_depths: [0.4, 0.6, 0.8, 1.2, 2.0]  # equally likely. Each scales all of a recession
  credit:  # docs/assets.md has the equations
    # The prior of the mean spread; defaults in five years; downgrades less upgrades, a year.
    A: {spread: 0.013, defaults: 0.0035, downgrades: 0.04}
    BBB: {spread: 0.02, defaults: 0.015, downgrades: 0.02}
    recovery: 0.4  # of a bond that defaults
    junk_multiple: 2.0  # a BB spread over a BBB spread
    ceiling: 0.1  # of A's spread
    recession: 0.5  # what one adds to the log of spreads, on top of its fall in shares
    # Used only without data, for the log of A's spread.
    volatility: 0.6
    share_correlation: -0.5
    half_life: 1.5  # years
  added:  # the series with `economy` in the dataset description
    excess_growth: 0.03  # prior standard deviation of real growth that the drivers do not explain
    gap_half_life: 6.0  # years, of an index's distance from the one that it follows

var:
  lags: 1
  differenced: [zcp3m_yield, rental_yield]
  holdout: 0.2  # the last share of rows, kept out of the training set

cascade:
  lags: 1
  second_level: [CPI, ASX200, AUD]

anchored:
  # Long-run means, a year: the level of a rate, or the compound growth of an index.
  # For example {CPI: 0.025, zcp3m_yield: 0.035, GDP: 0.025, ASX200: 0.05}.
  views: {}
  view_years: 10  # the views hold from this year on
  floor: -0.0075  # of the short rate and the 10-year yield
  softness: 0.005  # how far above a bound it starts to be felt
  crisis_quarters: [2020Q2, 2020Q3, 2020Q4]  # left out of the fit, replayed as rare shocks
  shrinkage: 0.2  # prior standard deviation of a series' own coefficients
  cross_shrinkage: 0.05  # and of the others', in standardised units
  seed: 1

afns:
  measurement_error: common  # or per_maturity, which degenerates on smoothed curves
  starts: 4

risk_neutral:
  income_yields:  # assumptions, continuously compounded: replace them with your own
    house_index: 0.03
    stock_price: 0.04

equity:  # the Academy's model, fitted to the share index
  drift: {A: null, B: 0.56, C: -0.9}  # A + B s + C s^2; null estimates a term
  dividend_yield: 0.0  # the index excludes dividends
  expected_return: null  # a year, dividends included; it replaces A
  bond_curve: independent  # the AFNS fit that drives the bond funds

simulation:
  paths: 10000
  years: 10
  seed: 1
  maturities: [0.25, 1, 5, 10]  # in years, for the AFNS scenario files and charts

validation:  # docs/validation.md defines each figure
  paths: 10000
  seed: 2
  rate_range: [-0.01, 0.2]
  real_rate_range: [-0.04, 0.1]
  bound_width: 0.001  # a rate this near to a bound is at it
  martingale_paths: 100000
  pricing_tolerance: 0.0001  # of a price
  # Each pair is [warn above, fail above].
  outside_range: [0.005, 0.05]  # share of paths
  impossible: [0.0, 0.005]  # share of paths
  drift:
    allowance: 0.005  # a year, for a future unlike the past; it joins history's standard error
    history: [2.0, 3.0]  # such errors
    view: [0.0025, 0.005]  # a year
  one_period:
    volatility: [1.33, 2.0]  # simulated over historic, or its inverse
    autocorrelation: [0.25, 0.5]  # difference
    correlation: [0.25, 0.5]  # difference
    tails: [1.5, 2.5]  # simulated over historic, or its inverse
  one_year:
    volatility: [1.4, 2.0]
    autocorrelation: [0.4, 0.75]
    correlation: [0.5, 0.8]
    tails: [1.5, 2.5]
  five_years:  # wider, as history holds few separate five-year spans
    volatility: [1.5, 2.0]
    autocorrelation: [0.75, 1.25]
    correlation: [0.75, 1.25]
    tails: [1.75, 3.0]
  extremes: [1.75, 3.0]  # a year's 1-in-200 move over history's worst, or its inverse
  track_record:  # in the backtest
    outside_99: [0.025, 0.05]  # share of outcomes
    crps_to_walk: [1.0, 1.1]
    explosive: [0.0, 0.05]  # share of origins
  standard_errors: [3.0, 4.0]  # for martingale tests and published moments
  paths_per_effective: [10.0, 30.0]  # behind the discount factor's mean
  long_run:  # bands at years 30 and 100, by judgement for Australia. Outside one is a failure
    inflation: [0.02, 0.032]  # the median of a decade's mean, in logs
    inflation_deviation: [0.008, 0.02]  # and its standard deviation
    inflation_surges: [0.01, 0.15]  # share of paths with 16% or more in three years
    real_short_rate: [0.0, 0.02]
    rates_with_inflation: [0.4, 0.9]  # correlation of decades' means
    negative_short_rates: [0.0, 0.05]  # share of paths
    high_short_rate: [0.065, 0.11]  # 95th percentile
    negative_long_yields: [0.0, 0.01]  # share of paths
    inverted_curves: [0.08, 0.25]  # share of paths
    real_wages: [0.005, 0.015]
    real_shares: [0.04, 0.07]  # total return
    real_shares_deviation: [0.025, 0.055]
    real_houses_deviation: [0.015, 0.035]
    share_fall: [0.3, 0.55]  # 1 in 200, in a year
    house_fall: [0.08, 0.25]
    rental_yield: [0.01, 0.09]  # holds the 1st and 99th percentiles
    rents_deviation: [0.01, 0.04]  # of a year's growth
    dollar: [0.5, 2.0]  # times today's; holds the 5th and 95th percentiles
  links:  # bands over years 6 to 40, for series that move together. Outside one is a failure
    houses_with_unemployment: [-0.65, -0.3]  # correlation over three years
    unemployment_on_growth: [-0.45, -0.18]  # Okun's slope
    shares_before_unemployment: [-0.55, -0.2]  # correlation with the next year's change
    recessions: [0.03, 0.1]  # share of three-year spans with unemployment up 3 points
    houses_in_recessions: [-0.3, -0.1]  # real growth over those, less the usual
    unemployment_in_house_falls: [0.015, 0.06]  # its rise while real house prices lose 20%
    deep_recessions: [0.005, 0.015]  # spans with unemployment up 5 points and houses down 25%
    shares_in_high_inflation: [-0.18, -0.05]  # real return, less the usual
    share_crashes: [0.015, 0.05]  # share of years with a real loss of 30%
    falling_gdp: [0.03, 0.1]  # share of years
    falling_prices: [0.0, 0.06]
    inflation_skewness: [0.5, 2.0]
    highest_unemployment: [0.12, 0.3]
    late_growth: [0.02, 0.027]  # of GDP in years 31 to 40
  moves:  # bands for the economy model's shares and wages, over 20 years. Outside one is a failure
    crashes_a_century: [0.7, 4.0]  # months with a fall of 20%
    sudden_bear_markets: [0.0, 0.4]  # share of twelve-month falls of 30% that hold such a month
    momentum: [-1.0, 0.15]  # Sharpe ratio gained by holding shares only after a rise
    long_run_share_risk: [0.1, 0.15]  # deviation of the real return, over the root of 20
    world_shares_over_ours: [-0.01, 0.01]  # hedged, a year for ten years
    falling_wages: [0.0, 0.03]  # share of quarters
  responses:  # bands for the economy model's responses, at year 3 unless stated
    houses_to_unemployment: [-0.4, -0.08]  # of 7%, then 10%
    highest_unemployment: [0.1, 0.3]  # on any path of that stress
    unemployment_to_houses: [0.01, 0.06]  # down 15% in each of two years
    gdp_to_policy: [-0.012, -0.002]  # one point tighter at year 1
    houses_to_policy: [-0.1, -0.01]
    prices_to_policy: [-0.01, 0.0]
    shares_to_inflation: [-0.25, -0.02]  # of 7% in each of two years, at year 2
    shares_over_cash: [0.02, 0.05]  # a year for ten years, from flat curves of 2% and 7%
    world_shares_to_dollar: [0.02, 0.035]  # in years 21 to 30, as it falls 3% a year
    bond_sharpe_ratio: [-1.5, 1.5]  # of the best fixed mix of four bonds, in year 1
  credit:  # bands, by judgement for Australia. Outside one is a failure
    spread_A: [0.01, 0.016]  # the mean at year 20
    spread_BBB: [0.016, 0.024]
    widening: [0.015, 0.04]  # of A's spread, 1 in 200, in the first year
    share_correlation: [-0.6, -0.25]  # of its monthly changes
    excess_return: [0.004, 0.014]  # of corporate_bonds_A over bonds, a year

backtest:
  first_origin: 48  # quarters of data before the first forecast
  curve_months: 48  # and months of yields, for the AFNS forecasts
  horizons: [1, 4, 8, 20]
  paths: 2000
  seed: 3

academy:  # American Academy of Actuaries, March 2005
  equity_funds:
    us_equity:
      {tau: 0.12515, phi: 0.35229, sigma_v: 0.32645, A: 0.055, B: 0.56, C: -0.9,
       sigma_0: 0.1476, sigma_min: 0.0305, sigma_plus: 0.3, sigma_max: 0.7988}
    international_equity:
      {tau: 0.14506, phi: 0.41676, sigma_v: 0.32634, A: 0.055, B: 0.466, C: -0.9,
       sigma_0: 0.1688, sigma_min: 0.0354, sigma_plus: 0.3, sigma_max: 0.4519}
    small_equity:
      {tau: 0.16341, phi: 0.3632, sigma_v: 0.35789, A: 0.055, B: 0.67, C: -0.95,
       sigma_0: 0.2049, sigma_min: 0.0403, sigma_plus: 0.4, sigma_max: 0.9463}
    aggressive_equity:
      {tau: 0.20201, phi: 0.35277, sigma_v: 0.34302, A: 0.055, B: 0.715, C: -1.0,
       sigma_0: 0.2496, sigma_min: 0.0492, sigma_plus: 0.55, sigma_max: 1.1387}
  bond_funds:
    money_market: {maturity: 0.25, kappa: -0.00445, beta: -0.07148, sigma: 0.0037}
    government_bonds: {maturity: 7, kappa: -0.00153, beta: 3.65043, sigma: 0.05239}
    corporate_bonds: {maturity: 10, kappa: 0.00704, beta: 5.81293, sigma: 0.08282}
  blends:
    fixed_income: {government_bonds: 0.65, corporate_bonds: 0.35}
    balanced: {us_equity: 0.6, fixed_income: 0.4}
  correlation:  # volatility then return of each equity fund, then the bond funds
    - [ 1.000, -0.249,  0.318, -0.082,  0.625, -0.169,  0.309, -0.183,  0.023,  0.075,  0.080]
    - [-0.249,  1.000, -0.046,  0.630, -0.123,  0.829, -0.136,  0.665, -0.120,  0.192,  0.393]
    - [ 0.318, -0.046,  1.000, -0.157,  0.259, -0.050,  0.236, -0.074, -0.066,  0.034,  0.044]
    - [-0.082,  0.630, -0.157,  1.000, -0.063,  0.515, -0.098,  0.558, -0.105,  0.130,  0.234]
    - [ 0.625, -0.123,  0.259, -0.063,  1.000, -0.276,  0.377, -0.180,  0.034,  0.028,  0.054]
    - [-0.169,  0.829, -0.050,  0.515, -0.276,  1.000, -0.142,  0.649, -0.106,  0.067,  0.267]
    - [ 0.309, -0.136,  0.236, -0.098,  0.377, -0.142,  1.000, -0.284,  0.026,  0.006,  0.045]
    - [-0.183,  0.665, -0.074,  0.558, -0.180,  0.649, -0.284,  1.000,  0.034, -0.091, -0.002]
    - [ 0.023, -0.120, -0.066, -0.105,  0.034, -0.106,  0.026,  0.034,  1.000,  0.047, -0.028]
    - [ 0.075,  0.192,  0.034,  0.130,  0.028,  0.067,  0.006, -0.091,  0.047,  1.000,  0.697]
    - [ 0.080,  0.393,  0.044,  0.234,  0.054,  0.267,  0.045, -0.002, -0.028,  0.697,  1.000]
