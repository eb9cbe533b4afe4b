"""What the tests of data return. Each class presents one kind of result."""
