"""Running a certificate's controller: its exact rule, and closed-loop simulation in floats."""
