"""What the clearance in joints allows: play, joints pressed home, and whether parts go together."""
