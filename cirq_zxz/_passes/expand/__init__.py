"""The passes that turn evolutions, Toffolis and other large ops into gates."""
