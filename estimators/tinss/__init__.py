"""TINSS (Martell 2010): an age-structured model led by MSY and FMSY."""
