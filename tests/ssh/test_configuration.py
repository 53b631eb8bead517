import pytest

from pigout.ssh.configuration import look_up
from pigout.ssh.failures import Refused


def test_the_destination_wins_over_the_configuration(home):
    (home / ".ssh/config").write_text(
        "Host gate\n HostName 127.0.0.1\n User ann\n Port 2200\n ProxyCommand to %r %h %p"
    )
    assert look_up("gate", None).proxy_command == "to ann 127.0.0.1 2200"
    assert look_up("bob@gate:7", None).proxy_command == "to bob 127.0.0.1 7"


def test_a_named_file_takes_the_place_of_the_users(home, tmp_path):
    (home / ".ssh/config").write_text("User ann\nPort 2200")
    (tmp_path / "other").write_text("User bob")
    assert str(look_up("[::1]", str(tmp_path / "other"))) == "bob@::1:22"


def test_what_follows_an_include_stays_in_its_own_section(home):
    (home / ".ssh/config").write_text("Include more*\nUser ann")
    (home / ".ssh/more1").write_text("Host gate\n Port 2200\nHost other\n Port 1")
    assert str(look_up("gate", None)) == "ann@gate:2200"


def test_the_first_kind_of_proxy_wins(home):
    (home / ".ssh/config").write_text("Host a\n ProxyJump x, y\nHost b\n ProxyJump none\nHost *\n ProxyCommand to")
    found = [look_up(name, None) for name in "abc"]
    assert [(host.jumps, host.proxy_command) for host in found] == [(("x", "y"), None), ((), None), ((), "to")]


@pytest.mark.parametrize("text", ["Port many", "Port 70000", "Host", "Include config", 'Host "a'])
def test_a_bad_configuration_is_named(home, text):
    (home / ".ssh/config").write_text(text)
    with pytest.raises(Refused, match=r"cannot use the SSH configuration .*config"):
        look_up("gate", None)


def test_a_named_file_must_exist(tmp_path):
    with pytest.raises(Refused, match="No such file"):
        look_up("gate", str(tmp_path / "absent"))


def test_a_user_name_is_never_shell_syntax():
    with pytest.raises(Refused, match="cannot be an SSH user"):
        look_up("a;b@gate", None)
