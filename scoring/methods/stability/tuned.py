"""The terms of the `tuned` rule base: the result of `tuning.tune` with its defaults."""

INPUT_CENTRES = [[0, 0.5, 1]] * 6
INPUT_WIDTHS = [[0.17] * 3] * 6
OUTPUT_CENTRES = [0, 20, 40, 60, 80, 100]
OUTPUT_WIDTHS = [8.49] * 6
