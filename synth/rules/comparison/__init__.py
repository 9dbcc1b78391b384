"""Whether a certificate's controller is that of a file of rules. No float decides."""
