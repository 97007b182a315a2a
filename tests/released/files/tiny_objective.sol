# glmp solution
# Status = optimal
# Objective value = -5.7964981327204834e-09
x[0] 1
x[1] 0
x[2] 0
x[3] 0
x[4] 0
x[5] 1
x[6] 0
x[7] 1
x[8] 1
x[9] 1
x[10] 0
x[11] 0
x[12] 0.8244757253663132
x[13] 0.34041941970695433
# end
