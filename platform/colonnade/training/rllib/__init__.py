"""The code that uses RLlib. Import it only in order to train, since that takes seconds."""
