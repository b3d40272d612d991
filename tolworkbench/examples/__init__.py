"""Scripts that build example documents through the public interface."""
