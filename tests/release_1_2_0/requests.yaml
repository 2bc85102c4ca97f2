# Arguments of get_economy_simulation, with synthetic figures. Release 1.2.0 wrote NAME.parquet for
# each, from ../format_3/calibration.json. Never edit these files.
plain: {num_years: 2, frequency: month, antithetic: true}
long: {num_years: 60, maturities: [0.25, 12.5, 50]}
market:
  market:
    date: 2026-03-31
    curve: {3M: 2.1%, 2Y: 2.6%, 10Y: 3.9%, 30Y: 4.4%}
    compounding: annual
    ultimate_forward: 0.05
    breakeven: {5: 0.028, 10: 0.026}
    levels: {ASX200: 8900, mortgage_rate: 0.065, unemployment_rate: 0.05, spread_A: 0.011}
curve_file:
  frequency: quarter
  num_years: 3
  market: {date: 2026-03-31, curve: curve.csv, shift: -0.01}
par_yields:
  measure: risk_neutral
  market: {date: 2026-06-15, par_yields: {3M: 4.3%, 2Y: 4.6%, 5Y: 4.8%, 10Y: 5.0%}, shift: 0.005}
volatilities:
  measure: risk_neutral
  market:
    curve: 0.04
    breakeven: {10: 0.023}
    volatilities: {shares: {1Y: 16%, 10Y: 19%}}
    own_volatilities: {property: 13%}
    correlations: {shares: {bonds: 0.1, property: 0.3}}
    income_yields: {shares: 3.8%, property: 2%}
three_swaptions:
  measure: risk_neutral
  market:
    curve: {0.25: 0.043, 2: 0.044, 10: 0.049, 30: 0.054}
    swaptions:
    - {expiry: 1, tenor: 5, volatility: 0.0095}
    - {expiry: 5, tenor: 5, volatility: 0.009}
    - {expiry: 10, tenor: 10, volatility: 0.0075}
swaption_grid:
  measure: risk_neutral
  market:
    curve: {0.25: 0.043, 2: 0.044, 10: 0.049, 30: 0.054}
    swaptions:
      1Y: {2Y: 90bp, 5Y: 87bp, 10Y: 82bp}
      5Y: {2Y: 88bp, 5Y: 85bp, 10Y: 80bp}
      10Y: {2Y: 84bp, 5Y: 80bp, 10Y: 74bp}
views:
  views: {CPI: 0.03, wages: 0.037, cash: 0.04, shares: 0.08, unemployment_rate: 0.05}
assets: &assets
  assets:
    infrastructure: {return: 0.068, volatility: 0.106, correlation: {shares: 0.5, bonds: 0.2}}
    private_equity:
      {return: 0.091, volatility: 0.185, correlation: {shares: 0.7, infrastructure: 0.5}, fee: 0.02}
    world_shares: {return: 0.062, volatility: 0.16}
    my_house: {follows: home_index, own_volatility: 0.1}
    balanced: {mix: {shares: 0.3, world_shares: 0.3, infrastructure: 0.1, bonds: 0.3}, fee: 0.006}
priced_assets: {<<: *assets, measure: risk_neutral}
asset_linked_to_cpi:
  variables: [CPI, timber]
  assets: {timber: {return: 0.07, volatility: 0.18, correlation: {shares: 0.7, CPI: -0.2}}}
table: {assets: table.csv}
satellites:
  variables: [spread_A, spread_BBB, corporate_bonds_BBB, home_index_australia, home_index_wa]
  market: {levels: {spread_BBB: 0.02, home_index_wa: 1000}}
  views: {spread_A: 0.015, home_index_wa: 0.05}
priced_satellites:
  measure: risk_neutral
  variables: [discount_factor, spread_A, corporate_bonds_A, home_index_vic]
matched:
  <<: *assets
  measure: risk_neutral
  matched: true
  num_years: 3
  num_paths: 50
  variables: [discount_factor, maturity_40qtrs, real_yield, CPI, shares, private_equity, balanced]
mild_conditions:
  num_years: 3
  conditions: {CPI: {1: 0.04}, GDP: {2027Q1: 0.0}}
severe_conditions:
  num_years: 3
  conditions: {unemployment_rate: {2: 0.09}}
cause:
  num_years: 3
  conditions: {maturity_1qtrs: {1: 0.05}}
  cause: policy
