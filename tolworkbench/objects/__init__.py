"""A study's document objects. All state is in properties, and there is no proxy to lose."""
