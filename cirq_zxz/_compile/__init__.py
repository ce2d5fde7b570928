"""The passes of whole-program compilation: lowering, routing and assembly."""
