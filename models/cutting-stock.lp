\ Cutting stock: cut rolls 100 cm wide into the widths ordered, using the fewest rolls.
\ Each variable counts the rolls cut to one pattern: p45_31_14 gives one piece of each of those widths.
Minimize
 rolls: p45_45 + p45_36_14 + p45_31_14 + p45_14_14_14 + p36_36_14 + p36_31_31 + p36_31_14_14
      + p36_14x4 + p31_31_31 + p31_31_14_14 + p31_14x4 + p14x7
Subject To
 width45: 2 p45_45 + p45_36_14 + p45_31_14 + p45_14_14_14 >= 83
 width36: p45_36_14 + 2 p36_36_14 + p36_31_31 + p36_31_14_14 + p36_14x4 >= 412
 width31: p45_31_14 + 2 p36_31_31 + p36_31_14_14 + 3 p31_31_31 + 2 p31_31_14_14 + p31_14x4 >= 267
 width14: p45_36_14 + p45_31_14 + 3 p45_14_14_14 + p36_36_14 + 2 p36_31_14_14 + 4 p36_14x4
        + 2 p31_31_14_14 + 4 p31_14x4 + 7 p14x7 >= 350
Generals
 p45_45 p45_36_14 p45_31_14 p45_14_14_14 p36_36_14 p36_31_31 p36_31_14_14
 p36_14x4 p31_31_31 p31_31_14_14 p31_14x4 p14x7
End
