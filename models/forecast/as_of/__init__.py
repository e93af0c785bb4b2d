"""The forecast as of a date, from the weeks and months published by then. It is not part of the report.

The algebra is in product_prices.py, milk_price.py, production.py and stocks_and_trade.py. As in model.py, a term
`b[k] * x` is estimated and any other is imposed. Time is counted from the last figure seen, which is 0. All money is
nominal.
"""
