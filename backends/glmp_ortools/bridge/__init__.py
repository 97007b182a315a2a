"""Bridges to models of pywraplp, model_builder and MathOpt."""
