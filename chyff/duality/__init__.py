"""The paper's method: scattering equations, local duality, reduction matrices, prepared forms."""
