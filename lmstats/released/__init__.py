"""What keeps programs and files from released versions working."""
