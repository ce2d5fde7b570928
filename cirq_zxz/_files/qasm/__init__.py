"""OpenQASM 2 and 3. Neighbours use `reader` and `writer`.

Text becomes statements (`parser`), which are counted (`counting`) and then run (`interpreter`).
"""
