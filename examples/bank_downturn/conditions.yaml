# An illustrative severe downturn. It is no regulator's scenario.
GDP:  # real growth in each quarter, not annualised: down 4% at the trough
  {2026Q1: -0.4%, 2026Q2: -1.1%, 2026Q3: -1.2%, 2026Q4: -0.8%,
   2027Q1: -0.4%, 2027Q2: -0.2%, 2027Q3:  0.1%, 2027Q4:  0.3%,
   2028Q1:  0.5%, 2028Q2:  0.6%, 2028Q3:  0.7%, 2028Q4:  0.8%}
unemployment_rate_australia:  # at each quarter's end
  {2026Q1:  4.6%, 2026Q2:  5.6%, 2026Q3:  6.8%, 2026Q4:  8.0%,
   2027Q1:  9.0%, 2027Q2:  9.8%, 2027Q3: 10.3%, 2027Q4: 10.5%,
   2028Q1: 10.5%, 2028Q2: 10.4%, 2028Q3: 10.2%, 2028Q4: 10.0%}
home_index:  # growth in each quarter: down 35% in all
  {2026Q1: -2.0%, 2026Q2: -4.0%, 2026Q3: -5.5%, 2026Q4: -6.0%,
   2027Q1: -6.0%, 2027Q2: -5.0%, 2027Q3: -4.5%, 2027Q4: -3.5%,
   2028Q1: -2.5%, 2028Q2: -1.5%, 2028Q3: -1.0%, 2028Q4: -0.5%}
