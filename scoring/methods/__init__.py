"""The five ratings: arrays and frames in, results out. No Django and no I/O."""
