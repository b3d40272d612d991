"""The static model of a sketch, made from its own constraints."""
