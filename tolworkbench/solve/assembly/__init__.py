"""Builds and solves the static model of an assembly of rigid parts."""
