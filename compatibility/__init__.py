"""Check that programs and files made with the released version still work."""
