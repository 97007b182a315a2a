"""Linear relaxations of a problem over a box."""
