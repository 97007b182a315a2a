"""AMPL's .nl format, as in David Gay's "Writing .nl Files". Pyomo and JuMP write it too."""
