"""What is still on offer after some choices, and which of them stand in the way."""
