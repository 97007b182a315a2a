# glmp solution
# Status = optimal
# Objective value = -12
x[0] -1
x[1] 1
x[2] -0.6000000000000002
x[3] -1
x[4] 1
x[5] -1
x[6] -1
x[7] 1
area[0] -0.3999999999999998
area[1] -2.5999999999999996
area[2] -2.4000000000000004
area[3] -1.6
area[4] -3
area[5] -2
# end
