# What anyone can download without a licence. docs/datasets.md explains every key.
format_version: 4
title: Public data
synthetic: false
notes:
  - The RBA's files hold no zero-coupon curve from May 2013 to 2016. The fits treat those months as missing.
  - The rental yield's level is an assumption, set by its anchor in the dataset description; only its movements are data.
  - The indexed bond yield is spliced. Until May 2013 it is that of the longest bond, and later it is interpolated to ten years. Both are yields to maturity, compounded quarterly, and are taken as the 10-year zero-coupon real yield.
  - The RBA says that its zero-coupon yields are not to be relied on for regulatory or commercial purposes.

curve:
  unit: percent
  sources:
    - {file: f17hist.xlsx, series: "FZCY{hundredths}D"}
    - {file: zcr-analytical-series-hist.xls, series: "FZCY{hundredths}D"}
house: home_index
stock: ASX200

series:
  zcp3m_yield:
    label: 3-month bank bill rate
    stands_in_for: the 3-month zero-coupon yield; bills carry a bank credit margin
    unit: percent
    sources:
      - {file: f1.1-data.csv, series: FIRMMBAB90}
    transform: level
    bound: floor
  bond_yield:
    label: 10-year government bond yield
    stands_in_for: the 10-year zero-coupon yield, in the spread
    unit: percent
    sources:
      - {file: f02histhist.xls, series: FCMYGBAG10}
      - {file: f2-data.csv, series: FCMYGBAG10D}
    bond_maturity: 10
  bond_yield_2y:  # only to check the curve against
    label: 2-year government bond yield
    unit: percent
    sources:
      - {file: f02dhist.xls, series: FCMYGBAG2D}
      - {file: f2-data.csv, series: FCMYGBAG2D}
    bond_maturity: 2
  zcp10y_spread:
    label: 10-year spread
    unit: percent
    difference: [bond_yield, zcp3m_yield]
    transform: level
    bound: floor
  home_index:
    label: Dwelling prices
    stands_in_for: CoreLogic's NSW house values; the ABS mean NSW dwelling price from 2011Q3, and the BIS national index before
    unit: index
    sources:
      - {file: 643201.xlsx, series: A83728607L}
      - {file: WS_SPP_csv_col.csv, series: "Q:AU:N:628", splice: ratio}
    transform: log_growth
  rents:
    label: CPI rents, Australia
    unit: index
    sources:
      - {file: 6401018.xlsx, series: A2331876F}
  rental_yield:
    label: Rental yield
    stands_in_for: CoreLogic's NSW rental yield; national CPI rents over dwelling prices, assumed to be 3.5% in 2019Q4
    unit: decimal
    ratio: [rents, home_index]
    anchor: {period: 2019Q4, level: 0.035}
    transform: level
    bound: positive
  GDP:
    label: Real GDP
    unit: index
    sources:
      - {file: 5206002_Expenditure_Volume_Measures.xlsx, series: A2304402X}
    transform: log_growth
  CPI:
    label: Consumer prices
    unit: index
    sources:
      - {file: 6401017.xlsx, series: A2325846C}
    transform: log_growth
  ASX200:
    label: S&P/ASX 200 price
    stands_in_for: daily closes; these are month-end closes
    unit: index
    sources:
      # Yahoo dates the month in progress as if it had ended.
      - {file: asx200_monthly.csv, series: ASX200, last_period: partial, optional: true}
      - file: SPASTT01AUM661N.csv
        series: SPASTT01AUM661N
        stand_in: OECD share price index (monthly means)
        means: true
        since: 1993Q1  # as the closes do, which keeps the window inside inflation targeting
    transform: log_growth
  AUD:
    label: Trade-weighted dollar
    unit: index
    sources:
      - {file: f11hist-1969-2009.xls, series: FXRTWI}
      - {file: f11-data.csv, series: FXRTWI}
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
      # The national rate, for months that the NSW file lacks. The report and the calibration name them.
      - {file: 6202001.xlsx, series: A84423050A}
    follows: zcp10y_spread
    bound: positive

  # For the economy model. With no transform, these stay out of the quarterly models.
  wages:
    label: Wages
    stands_in_for: earnings, which usually grow faster; it is the wage price index from 1997Q3, and the trend in compensation per employee before
    unit: index
    sources:
      - {file: 634501.xlsx, series: A2713849C}
      # The trend, as the seasonally adjusted series would make the model's wages far too noisy.
      - {file: 5206024_Selected_Analytical_Series.xlsx, series: A2302817R, splice: ratio}
  real_yield:
    label: Indexed bond yield
    unit: percent
    sources:
      - {file: f02dhist.xls, series: FCMYGBAGID}
      - {file: f2-data.csv, series: FCMYGBAGID}
  developed_shares:
    label: Developed markets' shares, total return in US dollars
    unit: index
    sources:
      # Kenneth French's excess return of the market, and the bill rate that it is in excess of.
      - {file: Developed_3_Factors.csv, series: Mkt-RF, plus: RF, returns: percent, optional: true}
  us_dollars:
    label: US dollars to our dollar
    unit: index
    sources:
      - {file: f11hist-1969-2009.xls, series: FXRUSD}
      - {file: f11-data.csv, series: FXRUSD}
  world_shares:
    label: Developed markets' total return in our dollars
    stands_in_for: world shares, unhedged; Kenneth French's developed market includes Australia, and no emerging market
    unit: index
    ratio: [developed_shares, us_dollars]

  # Credit. Without the RBA's table F3, the spreads rest on the priors in params.yaml.
  bond_yield_5y:
    label: 5-year government bond yield
    unit: percent
    sources:
      - {file: f02dhist.xls, series: FCMYGBAG5D}
      - {file: f2-data.csv, series: FCMYGBAG5D}
  yield_A:
    label: 5-year yield of A-rated corporate bonds
    unit: percent
    sources:
      - {file: f3-data.csv, series: FNFYA5M, optional: true}
  yield_BBB:
    label: 5-year yield of BBB-rated corporate bonds
    unit: percent
    sources:
      - {file: f3-data.csv, series: FNFYBBB5M, optional: true}
  spread_A:
    label: A-rated credit spread
    unit: percent
    difference: [yield_A, bond_yield_5y]
    economy: true
  spread_BBB:
    label: BBB-rated credit spread
    unit: percent
    difference: [yield_BBB, bond_yield_5y]
    economy: true

  unemployment_rate_australia:
    label: Australian unemployment rate
    unit: percent
    sources: [{file: 6202001.xlsx, series: A84423050A}]
    bound: positive
    economy: {follows: unemployment_rate, on_request: true}

  # The ABS mean dwelling prices, from 2011Q3. Scenarios have them only on request.
  home_index_australia:
    label: Dwelling prices, Australia
    unit: index
    sources: [{file: 643201.xlsx, series: A83728647F}]
    economy: {follows: home_index, on_request: true}
  home_index_nsw:
    label: Dwelling prices, New South Wales
    unit: index
    sources: [{file: 643201.xlsx, series: A83728607L}]
    economy: {follows: home_index, on_request: true}
  home_index_vic:
    label: Dwelling prices, Victoria
    unit: index
    sources: [{file: 643201.xlsx, series: A83728612F}]
    economy: {follows: home_index_australia, on_request: true}
  home_index_qld:
    label: Dwelling prices, Queensland
    unit: index
    sources: [{file: 643201.xlsx, series: A83728617T}]
    economy: {follows: home_index_australia, on_request: true}
  home_index_sa:
    label: Dwelling prices, South Australia
    unit: index
    sources: [{file: 643201.xlsx, series: A83728622K}]
    economy: {follows: home_index_australia, on_request: true}
  home_index_wa:
    label: Dwelling prices, Western Australia
    unit: index
    sources: [{file: 643201.xlsx, series: A83728627W}]
    economy: {follows: home_index_australia, on_request: true}
  home_index_tas:
    label: Dwelling prices, Tasmania
    unit: index
    sources: [{file: 643201.xlsx, series: A83728632R}]
    economy: {follows: home_index_australia, on_request: true}
  home_index_nt:
    label: Dwelling prices, Northern Territory
    unit: index
    sources: [{file: 643201.xlsx, series: A83728637A}]
    economy: {follows: home_index_australia, on_request: true}
  home_index_act:
    label: Dwelling prices, Australian Capital Territory
    unit: index
    sources: [{file: 643201.xlsx, series: A83728642V}]
    economy: {follows: home_index_australia, on_request: true}

# For `ausesg fetch`. These addresses have not been tried against the live sites, and the ABS
# renumbers its tables: correct an address here, and keep the file name on the left.
downloads:
  f1.1-data.csv: https://www.rba.gov.au/statistics/tables/csv/f1.1-data.csv
  f2-data.csv: https://www.rba.gov.au/statistics/tables/csv/f2-data.csv
  f3-data.csv: https://www.rba.gov.au/statistics/tables/csv/f3-data.csv
  f5-data.csv: https://www.rba.gov.au/statistics/tables/csv/f5-data.csv
  f11-data.csv: https://www.rba.gov.au/statistics/tables/csv/f11-data.csv
  f17hist.xlsx: https://www.rba.gov.au/statistics/tables/xls/f17hist.xlsx
  zcr-analytical-series-hist.xls: https://www.rba.gov.au/statistics/tables/xls-hist/zcr-analytical-series-hist.xls
  f02histhist.xls: https://www.rba.gov.au/statistics/tables/xls-hist/f02histhist.xls
  f02dhist.xls: https://www.rba.gov.au/statistics/tables/xls-hist/f02dhist.xls
  f11hist-1969-2009.xls: https://www.rba.gov.au/statistics/tables/xls-hist/f11hist-1969-2009.xls
  5206002_Expenditure_Volume_Measures.xlsx: https://www.abs.gov.au/statistics/economy/national-accounts/australian-national-accounts-national-income-expenditure-and-product/latest-release/5206002_Expenditure_Volume_Measures.xlsx
  5206024_Selected_Analytical_Series.xlsx: https://www.abs.gov.au/statistics/economy/national-accounts/australian-national-accounts-national-income-expenditure-and-product/latest-release/5206024_Selected_Analytical_Series.xlsx
  6401017.xlsx: https://www.abs.gov.au/statistics/economy/price-indexes-and-inflation/consumer-price-index-australia/latest-release/6401017.xlsx
  6401018.xlsx: https://www.abs.gov.au/statistics/economy/price-indexes-and-inflation/consumer-price-index-australia/latest-release/6401018.xlsx
  634501.xlsx: https://www.abs.gov.au/statistics/economy/price-indexes-and-inflation/wage-price-index-australia/latest-release/634501.xlsx
  6202001.xlsx: https://www.abs.gov.au/statistics/labour/employment-and-unemployment/labour-force-australia/latest-release/62020001.xlsx
  6202004.xlsx: https://www.abs.gov.au/statistics/labour/employment-and-unemployment/labour-force-australia/latest-release/62020002.xlsx
  643201.xlsx: https://www.abs.gov.au/statistics/economy/price-indexes-and-inflation/total-value-dwellings/latest-release/643201.xlsx
  WS_SPP_csv_col.csv: https://stats.bis.org/api/v2/data/dataflow/BIS/WS_SPP/1.0?format=csv&labels=both
  SPASTT01AUM661N.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=SPASTT01AUM661N
  Developed_3_Factors.csv: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/Developed_3_Factors_CSV.zip
by_hand:
  asx200_monthly.csv: Export month-end or daily closes of the S&P/ASX 200 (^AXJO) from 1992, and name the column of closes ASX200. Until then the OECD's monthly means stand in, and understate volatility.
