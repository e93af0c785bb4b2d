# conda env create -f environment.yml, from the top of the checkout. See docs/solvers.md for IDAES's Ipopt.
name: milkshed
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - casadi>=3.7
  - highspy>=1.12
  - jinja2>=3.1
  - joblib>=1.5
  - linearmodels>=7.1
  - matplotlib>=3.9
  - networkx>=3.2
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=3.0
  - pyomo>=6.10
  - scipy>=1.15
  - statsmodels>=0.14
  - tqdm>=4.66
  - ipopt # the executable, for --solver ipopt-exe
  - pip
  - pip:
      - pyomo-pounce>=0.13
      - -e .
