"""The error table of Chen, Du and Yau, with the exponents of its last two L1 errors in A as its orders imply them."""

CELLS = [100, 200, 400, 800, 1600, 3200]
KEYS = ["A_l1", "A_max", "W_l1", "W_max"]
ERRORS = [
    [3.58e-04, 1.28e-03, 6.67e-05, 2.13e-04],
    [2.61e-05, 9.81e-05, 5.25e-06, 1.53e-05],
    [1.79e-06, 6.63e-06, 4.07e-07, 1.16e-06],
    [1.19e-07, 4.44e-07, 2.89e-08, 7.73e-08],
    [7.69e-09, 2.89e-08, 1.93e-09, 4.96e-09],
    [4.59e-10, 1.73e-09, 1.18e-10, 2.94e-10],
]
