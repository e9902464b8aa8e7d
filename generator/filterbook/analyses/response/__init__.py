"""The default page: all filters of a spec, overlaid and compared."""
