# glmp solution
# Status = optimal
# Objective value = 2.0365624999999996
x[0] 0
x[1] 0
x[2] 1
x[3] 0
x[4] 0
x[5] 0
x[6] 0.5
x[7] 1
# end
