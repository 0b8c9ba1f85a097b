"""Compiled arithmetic that the truth and the estimators share. Not a public interface.

Kernels hold fish in one flat vector of classes: every age of the females, then of the males.
An adjoint takes `d_y`, the objective's derivative with respect to each output `y` of its forward
function, and adds to `d_x` for each input `x`.
"""
