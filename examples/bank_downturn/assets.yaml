# One borrower's house: the Victorian index, and risk of its own.
house: {follows: home_index_vic, own_volatility: 0.1}
