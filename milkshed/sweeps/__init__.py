"""Solving many times over: `pool` runs draws in parallel, `journal` keeps the finished ones, `grid` is --sweep."""
