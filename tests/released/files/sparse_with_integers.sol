# glmp solution
# Status = optimal
# Objective value = 45.78314285714285
x[0] 5
x[1] 0
x[2] 5
x[3] 0.23999999999999985
x[4] 3
x[5] 3.5
x[6] 5
x[7] 3.5
x[8] 0
x[9] 3.5
x[10] 2
x[11] 0.045714285714282904
# end
