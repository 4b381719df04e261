"""Writing an arm file from a URDF. This needs trimesh, pycollada and FCL, so no node may import it."""
