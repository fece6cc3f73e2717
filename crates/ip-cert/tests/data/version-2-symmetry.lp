Maximize
 chosen: a + b + c
Subject To
 ab: a + b <= 1
 bc: b + c <= 1
 ac: a + c <= 1
Binaries
 a b c
End
