"""The formats of the output, by the ending of a file's name."""

FORMATS = {"json": ".json", "qasm": ".qasm", "text": ".txt"}
