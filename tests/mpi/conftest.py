import pytest

from alignviz.mpi import mpiexec


@pytest.fixture(autouse=True)
def jobs_folder(tmp_path, monkeypatch):
    """Where launches put their jobs. Its path marks this test's processes."""
    monkeypatch.delenv(mpiexec.LAUNCHER, raising=False)
    if reason := mpiexec.unavailable_reason():
        pytest.skip(reason)
    folder = tmp_path / "jobs"
    folder.mkdir()
    monkeypatch.setenv(mpiexec.FOLDER, str(folder))
    # Other tests run alongside, so even two ranks must not spin.
    monkeypatch.setenv("MPIR_CVAR_ENABLE_HEAVY_YIELD", "1")
    return folder
