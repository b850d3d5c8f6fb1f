"""Pure-Python twins of the kernels. They share no code with them, and use no NumPy."""
