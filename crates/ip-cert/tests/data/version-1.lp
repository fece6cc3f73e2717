\ The model of version-1.cert.
Maximize
 gain: - 3 a - 4 b - s + 20
Subject To
 load: 5 a + 7 b = 43
 link: s - a - b = 0
 fair: 2 a - 2 b <= 3
Bounds
 s free
Generals
 a b
End
