\ glmp prefix glmp_
\ glmp variable x(0) "x[0]"
\ glmp variable x(1) "x[1]"
\ glmp variable gr__e_2 "größe"
\ glmp row total_load_0 "total load"
Maximize
 obj: + 0 x(0) + 0 x(1) + 0 gr__e_2 + 0 glmp_factor0 + 0 glmp_factor1 + 0 glmp_factor2
    + 0 glmp_factor3 + 7 glmp_one + 0 glmp_factor4 + 0 glmp_factor5 + [ - 2 x(1) ^2
    + 2 glmp_factor2 * glmp_factor3 ] / 2
Subject To
 total_load_0: + x(0) + x(1) + 2 gr__e_2 >= 1
 glmp_upper0: + x(0) + x(1) + 2 gr__e_2 <= 6.5
 glmp_row1: + [ + x(0) * gr__e_2 + glmp_factor4 * glmp_factor5 ] >= -3
 glmp_define_factor0: + x(0) - glmp_factor0 = -1
 glmp_define_factor1: + x(1) - gr__e_2 - glmp_factor1 = 0
 glmp_define_factor2: - glmp_factor2 + [ + glmp_factor0 * glmp_factor1 ] = 0
 glmp_define_factor3: + gr__e_2 - glmp_factor3 = -0.5
 glmp_define_factor4: + x(0) + gr__e_2 - glmp_factor4 = 0
 glmp_define_factor5: + x(1) - glmp_factor5 = 2
Bounds
 -1.5 <= x(0) <= 4
 -inf <= x(1) <= 4
 0 <= gr__e_2 <= 3
 glmp_factor0 free
 glmp_factor1 free
 glmp_factor2 free
 glmp_factor3 free
 glmp_one = 1
 glmp_factor4 free
 glmp_factor5 free
Generals
 gr__e_2
End
