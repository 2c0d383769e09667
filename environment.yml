# conda env create -f environment.yml
# conda activate fragkit
# Then: fragkit lab, fragkit report -o out, or pytest -n 2
name: fragkit
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.15  # The records extra has no wheels for 3.15.
  # Compiled packages and Jupyter come from conda-forge, so that pip has nothing to compile.
  - matplotlib-base>=3.9
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2.2
  - pillow>=10.3
  - pyyaml>=6
  - scipy>=1.13
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - nbconvert-core>=7.16.6
  - papermill>=2.6
  # For the records extra, and for the tests.
  - h5py
  - hdf5plugin
  - pytables
  - statsmodels>=0.14.2
  - pip
  - pip:
      - -e .[records,dev]
