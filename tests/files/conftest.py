import numpy as np
import pytest
from scipy.io import savemat


@pytest.fixture
def saved(tmp_path):
    def save(ending, **variables):
        path = tmp_path / f"file.{ending}"
        if ending == "mat":
            savemat(path, variables, do_compression=True)
        elif ending == "npz":
            np.savez_compressed(path, **variables)
        elif ending == "csv":
            path.write_text(*variables.values(), encoding="utf-8")
        else:
            np.save(path, *variables.values())
        return path

    return save
