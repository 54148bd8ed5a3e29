"""Speed and memory of the codec, beside other formats."""
