"""Problems whose columns are all listed. Set partitioning, set covering and crew scheduling build on this."""
