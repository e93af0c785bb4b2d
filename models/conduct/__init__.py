"""Kawaguchi, Suzuki and Kaiser's spatial equilibrium, in which competitive farmers sell through oligopolistic boards.

market, structure, calibration   the data, who acts with whom, and curves from elasticities
symbols, equations               the equilibrium as one MCP
programmes, iteration            the paper's own method: a QP inside a damped iteration
ties, equilibrium, survey        choosing among tied flows, solving one case, solving every structure
outcomes, exhibits, charts       what is reported
"""
