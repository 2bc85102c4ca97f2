# The data behind the published tables. docs/datasets.md explains every key.
format_version: 2
title: The paper's data, 1993 to 2021
synthetic: false
notes:
  - Erratum. Until 2008 this curve holds forward rates, not yields, and so do the short rate and the spread taken from it. It is kept as published, so that the paper's tables reproduce.
  - The mortgage and unemployment rates are later vintages than the paper's.
  - The RBA says that its zero-coupon yields are not to be relied on for regulatory or commercial purposes.

curve:
  unit: percent
  sources:
    - {file: zcp.csv, series: "x{quarters}_qtrs"}
  # Kept, so that the tables reproduce. docs/results.md shows the edit that corrects it.
  warning: until 2008 the paper's curve holds forward rates, not yields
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
      - {file: nsw_home_value_index.csv, series: hedonic_home_value_index}
    transform: log_growth
  rental_yield:
    label: NSW rental yield
    unit: decimal
    sources:
      - {file: nsw_rental_yield.csv, series: rental_yield}
    transform: level
    bound: positive
  GDP:
    label: Real GDP
    unit: index
    sources:
      - {file: GDP-ABS.xls, series: A2304402X}  # A2304418T is nominal GDP
    transform: log_growth
  CPI:
    label: Consumer prices
    unit: index
    sources:
      - {file: CPI-ABS.xls, series: A2325846C}
    transform: log_growth
  ASX200:
    label: S&P/ASX 200 price
    unit: index
    sources:
      # Monthly and daily closes overlap in late 2001. The paper averages them all.
      - {file: asx200_price.csv, series: close, repeated_dates: keep}
    transform: log_growth
  AUD:
    label: Trade-weighted dollar
    unit: index
    sources:
      - {file: AUD_index.csv, series: AUD_index}  # month-end values
    transform: log_growth
  mortgage_rate:
    label: Mortgage rate
    unit: percent
    sources:
      - {file: f5-data.csv, series: FILRHLBVS}
    follows: zcp3m_yield
    bound: above_base
  unemployment_rate:
    label: NSW unemployment rate
    unit: percent
    sources:
      - {file: 6202004.xlsx, series: A84423270C}
    follows: zcp10y_spread
    bound: positive
