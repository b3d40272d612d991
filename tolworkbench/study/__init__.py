"""Joins the layers into a study: what is stored, how it is analysed, and the public interface."""
