"""The formats that keep everything, in every version that was released."""
