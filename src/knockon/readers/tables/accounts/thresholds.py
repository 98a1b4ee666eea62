"""How close is equal, and how many are enough, wherever a table's sums are checked."""

NOISE = 1e-12  # a smaller share of a figure is left by arithmetic in double precision
EXACT = 1e-6  # a smaller share of a figure is left by single precision, or by many sums
ROUNDING = 1e-3  # a smaller share of a figure is taken for rounding, as are its last digits
TOLERANCE = 5e-3  # of all output: published tables contradict themselves by less, and misread ones by more
DISCREPANCY = 0.01  # offices leave gaps up to this share between two estimates of one figure
ONE_INDUSTRY = 0.05  # of one industry's output: a larger gap would distort its loss
LEAST_ADDED = 0.05  # output exceeds the flows by this share in any economy, which tells it from their total
MAJORITY = 0.6  # a rule that holds for this share of the industries is no accident
MOST = 0.8  # this share leaves room for some totals and notes among the labels, or for some wrong cells
NEARLY_ALL = 0.9  # this share leaves room only for a few odd industries, such as private households
FEW = 3  # what holds in fewer industries or cells may well do so by chance
MANY = 5  # what holds in this many is believed, even if it fails in others
