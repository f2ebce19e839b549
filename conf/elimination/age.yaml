_target_: colonnade.cg.elimination.age.Age
rounds: 5 # a column may go once it has been out of use this long
keep: 2.0 # the master keeps at least this many columns for each row
