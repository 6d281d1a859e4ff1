"""From a source's features, abundances and annotations to a whole study."""
