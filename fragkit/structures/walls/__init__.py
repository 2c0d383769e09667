"""The shear-wall building: sticks of trilinear springs on soil."""
