"""The paper's method in closed form: an integral as a product of reduction matrices on one vector of trees.

`ratios` and `chains` write an integrand as such products, once for all points. `evaluation` carries them out.
"""
