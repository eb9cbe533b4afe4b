"""Response surfaces: fitting, storing and finding them."""
