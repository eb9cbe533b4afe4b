def rejects(t):
    return abs(t) > 2.8
