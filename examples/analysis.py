"""Where the cp of CO2 peaks on supercritical isobars, and how much heat it takes to cross the peak.

Run it with the path of a table: python examples/analysis.py outputs/co2.h5
"""

import sys

import numpy as np
import xarray as xr

import lookup


def peaks(table: lookup.Table) -> xr.Dataset:
    """For each pressure: the peak's temperature and height, and the heat from 1 K below it to 1 K above."""
    axes = xr.Dataset(
        coords={
            "p": ("p", [7.5, 8.0, 8.5, 9.0], {"units": "MPa"}),
            "T": ("T", np.linspace(303.0, 318.0, 15_001), {"units": "K"}),
        }
    )
    cp = table.state(p=axes["p"], T=axes["T"], props=["cp"]).cp
    T_peak = cp.idxmax("T", keep_attrs=False)
    before, after = (table.state(p=axes["p"], T=T_peak + step, props=["h"]).h for step in (-1.0, 1.0))
    return xr.Dataset({"T_peak": T_peak, "cp_peak": cp.max("T"), "heat": after - before})


if __name__ == "__main__":
    print(peaks(lookup.open(sys.argv[1])).to_dataframe().round(3))
