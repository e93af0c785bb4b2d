# conda env create -f environment.yml, from the top of the checkout. See docs/solvers.md for IDAES's Ipopt.
name: milkshed
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - casadi>=3.7
  - highspy>=1.12
  - jinja2>=3.1
  - joblib>=1.5
  - matplotlib-base>=3.9 # without Qt
  - networkx>=3.2
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=3.0
  - pyomo>=6.10
  - scipy>=1.15
  - statsmodels>=0.14.6 # the first that works with pandas 3
  - tqdm>=4.66
  - ipopt # the executable, for --solver ipopt-exe
  - pip
  - pip:
      - idaes-pse
      # Also brings what conda-forge lacks (linearmodels 7.1, pyomo-pounce) and all that the tests need.
      - -e .[dev]
