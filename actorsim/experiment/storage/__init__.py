"""The folder of `out`, from which a run is resumed and a result is read again."""
