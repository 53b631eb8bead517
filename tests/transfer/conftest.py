import pytest

from pigout.coordinator import shipping


@pytest.fixture(autouse=True)
def _isolated_and_brisk(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    monkeypatch.setattr(shipping, "PAUSES", (0.01,) * len(shipping.PAUSES))
