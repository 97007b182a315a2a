# glmp solution
# Status = optimal
# Objective value = 15.445763437500005
x[0] 0
x[1] 1
x[2] 0
x[3] 0.5
# end
