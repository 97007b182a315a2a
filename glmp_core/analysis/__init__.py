"""What is asked beyond one optimum: duals, the next best answers, and why there is no point."""
