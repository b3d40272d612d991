"""Records what a reference or a name stands for, and tells later whether it still does."""
