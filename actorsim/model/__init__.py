"""What a type is declared with: parameters, ports, metrics, expressions and distributions."""
