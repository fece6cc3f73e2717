\ Making change: pay 9,999 pence with the fewest pieces of an odd coinage.
\ Taking the largest coin that fits, again and again, does not give the fewest.
Minimize
 pieces: c1 + c7 + c23 + c59 + c211 + c499
Subject To
 amount: c1 + 7 c7 + 23 c23 + 59 c59 + 211 c211 + 499 c499 = 9999
Generals
 c1 c7 c23 c59 c211 c499
End
