name: becpaper
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - distributed>=2025.1
  - hypothesis>=6.100
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - mpmath>=1.3
  - mypy>=1.11
  - nbval>=0.11
  - numba>=0.61
  - numpy>=2.0
  - papermill>=2.6
  - pillow>=10
  - pytest>=8
  - pytest-xdist>=3.6
  - ruff>=0.8
  - scipy>=1.14
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
      - ipykernel>=7.4  # conda-forge may not have it yet
