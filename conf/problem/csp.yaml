_target_: colonnade.problems.csp.CuttingStockType
bounded: false # limit the copies of a width in a pattern by its demand
start: single # single: one pattern for each width alone; ffd: first-fit decreasing
pool: best # best: the k best patterns; diverse: many varied ones, fast on long rolls
exchanges: false # let a piece stand in for narrower ones while the LP is solved; not with bounded patterns
equations: false # rows that meet the demand exactly, as in the code of Chi et al.

# A length is a number in the unit of the pieces, or has its own unit, as in 6m or 1/8in.
capacity: null # the roll's length, for a table that does not give it
stocks: null # several roll lengths to choose from, such as [6000,4000]
stock_costs: null # the cost of each; without it, a roll costs its length
kerf: null # the width that each cut between two pieces takes

# These settle a file that can be read in two ways. A column is given by its heading, or its position from 1.
decimal: auto # point or comma, where a number such as 1.250 is ambiguous
unit: null # mm, cm, dm, m, in, ft or yd: the unit of the plan, and of numbers that have none
width_column: null # the lengths to cut
demand_column: null # the quantities; none if each row is one piece
label_column: null # the names of the parts; none for no names
material_columns: [] # further columns whose values need separate stock
multiplier_columns: [] # columns that multiply the quantities, such as the number of members
multiplier: 1 # a number that multiplies every quantity, as for a list of one table when 4 are made
ignore_columns: [] # columns to leave out
ignore_lines: [] # lines to leave out, counted from 1
totals: auto # skip or keep a row that may be a total
sheet: null # the sheet of a workbook, by name or position
instance: null # the instance of an OR-Library file that holds several, by name or position
