# Made by the `sample` stage, so that a fresh clone runs. docs/datasets.md explains every key.
format_version: 2
title: Synthetic sample
synthetic: true
notes:
  - These numbers are synthetic. They describe no real market and must not be used for pricing.

curve:
  unit: percent
  sources:
    - {file: synthetic_f17.csv, series: "FZCY{hundredths}D"}
house: home_index
stock: ASX200

series:
  zcp3m_yield:
    label: 3-month zero-coupon yield
    unit: percent
    sources:
      - {series: maturity_1qtrs}
    transform: level
    bound: floor
  zcp10y_spread:
    label: 10-year spread
    unit: percent
    difference: [maturity_40qtrs, zcp3m_yield]
    transform: level
    bound: floor
  home_index:
    label: NSW house values
    unit: index
    sources:
      - file: synthetic_corelogic.csv
        series: hedonic_home_value_index
        where: {state: NSW, property_type: Houses}
        average_rows: true
    transform: log_growth
  rental_yield:
    label: NSW rental yield
    unit: percent
    sources:
      - file: synthetic_corelogic.csv
        series: hedonic_rental_yields
        where: {state: NSW, property_type: Houses}
        average_rows: true
    transform: level
    bound: positive
  GDP:
    label: Real GDP
    unit: index
    sources:
      - {file: synthetic_5206.xlsx, series: A2304402X}
    transform: log_growth
  CPI:
    label: Consumer prices
    unit: index
    sources:
      - {file: synthetic_6401.xlsx, series: A2325846C}
    transform: log_growth
  ASX200:
    label: S&P/ASX 200 price
    unit: index
    sources:
      - {file: synthetic_asx200.csv, series: Close}
    transform: log_growth
  AUD:
    label: Trade-weighted dollar
    unit: index
    sources:
      - {file: synthetic_f11.csv, series: FXRTWI}
    transform: log_growth
  mortgage_rate:
    label: Mortgage rate
    unit: percent
    sources:
      - {file: synthetic_f5.csv, series: FILRHLBVS}
    follows: zcp3m_yield
    bound: above_base
  unemployment_rate:
    label: NSW unemployment rate
    unit: percent
    sources:
      - {file: synthetic_6202.xlsx, series: A84423270C}
    follows: zcp10y_spread
    bound: positive
