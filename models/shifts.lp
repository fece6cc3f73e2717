\ An infeasible roster, for `ipdual solve --explain`. Crews of three or five are hired for a weekend.
\ With fractions of crews there is a plan, so rounding an LP would not show what is wrong.
Minimize
 wages: 330 sat_small + 500 sat_large + 390 sun_small + 600 sun_large
Subject To
 saturday_cover: 3 sat_small + 5 sat_large >= 11
 sunday_cover:   3 sun_small + 5 sun_large >= 7
 sunday_seats:   3 sun_small + 5 sun_large <= 7
 foremen:        sat_small + sat_large + sun_small + sun_large <= 6
Bounds
 sat_large <= 2
 sun_large <= 2
Generals
 sat_small sat_large sun_small sun_large
End
