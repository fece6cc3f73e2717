\ A mixed model: a day's plan for a bakery. Bread and buns come in whole batches, granola by the
\ kilogram, and the second oven costs 60 to light. The best plan holds a fraction that no decimal equals.
Maximize
 profit: 42 bread + 31 buns + 3.5 granola - 60 second_oven
Subject To
 flour:      12 bread + 7 buns <= 130
 labour:     1.5 bread + 2 buns + 0.15 granola <= 24.5
 oven_hours: 1.25 bread + 0.5 buns + 0.12 granola - 7 second_oven <= 9
Bounds
 granola <= 40
Generals
 bread buns
Binaries
 second_oven
End
