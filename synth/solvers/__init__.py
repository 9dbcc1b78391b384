"""The methods that turn a specification into stages. See `protocol`."""
