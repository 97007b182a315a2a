# glmp solution
# Status = optimal
# Objective value = -50.2218688888889
x[0] 1
x[1] 0.33333333333333326
x[2] 1
x[3] 1
x[4] 0
x[5] 0
x[6] 0
x[7] 0
x[8] 1
x[9] 0
# end
