"""OpenQASM 2 and 3. Neighbours use `reader` and `writer`.

Text becomes statements (`parser`), which are counted (`counting`) and then run (`interpreter`).
The classical variables of a run are in `memory`, which also names the measurement keys.
"""
