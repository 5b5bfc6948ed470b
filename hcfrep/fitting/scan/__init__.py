"""The density and the tail of the sizes, from every defect of a scan."""

from hcfrep.fitting.scan.fit import ScanFit, fit_scan

__all__ = ["ScanFit", "fit_scan"]
