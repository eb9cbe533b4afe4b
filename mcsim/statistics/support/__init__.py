"""What the tests share: base classes for their families, wrappers, and their cautions."""
