\ Packing an order: ship exactly 1,003 bolts and at least 640 nuts from sealed cases, at the least cost.
\ A kit holds both. Only 12 crates are in stock.
Minimize
 cost: 11 box + 25 carton + 57 crate + 9 nut_bag + 31 kit
Subject To
 bolts: 9 box + 22 carton + 53 crate + 20 kit = 1003
 nuts:  25 nut_bag + 30 kit >= 640
Bounds
 crate <= 12
Generals
 box carton crate nut_bag kit
End
