"""What the commands print: answers on standard output, and everything else on standard error."""
