"""The tests. Each is the module, and the config, of its name.

``base`` says what a test is, and ``declarations`` how it declares its options. ``user`` makes one
of a user's function. What several tests share is in ``support``.
"""
