"""Kawaguchi, Suzuki and Kaiser's spatial equilibrium, in which competitive farmers sell through oligopolistic boards.

market, structure, calibration   the data, who acts with whom, and curves from elasticities
parameters                       what users may set, levers included
symbols, equations               the equilibrium as one MCP
programmes, iteration            the paper's own method: a QP inside a damped iteration
present, ties                    the equations at the present values, and the choice among tied flows
equilibrium, survey              solving one case, and solving every structure
outcomes, books                  what is read from a solution, and the accounts that it must balance
"""
