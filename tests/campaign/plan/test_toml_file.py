import tomllib
from pathlib import Path

import pytest

from petscwave import InputError
from petscwave.campaign.plan.toml_file import read_toml

TASK = "\n[[solve]]\nfroude = 1.1\n"
VALID = [
    "defaults.bond = 0.25" + TASK,
    "  \"defaults\" . 'bond' = 0.25" + TASK,
    "defaults.petsc_options.snes_type = 'newtontr'\ndefaults.bond = 0.25" + TASK,
    "defaults = { bond = 0.25 }" + TASK,
    TASK + 'name = """\n% of TRUE\n! .5 1d3"""',
    TASK + "name = '''it's\n// 5. # x = 1,2'''",
]


def read(content):
    Path("c.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_toml("c.toml")


@pytest.mark.parametrize("title", ["", "Anna's runs in May\n% by hand\n"])
@pytest.mark.parametrize("text", VALID)
def test_nothing_that_strict_toml_accepts_is_lost(text, title):
    assert read(title + text) == tomllib.loads(text)


@pytest.mark.parametrize("line", ["defaults.bond: 0.25", "defaults bond = 0.25", "defaults.bond 1"])
def test_a_mistyped_default_is_not_taken_for_a_title(line):
    with pytest.raises(InputError, match="line 1"):
        read(line + TASK)


def test_a_legacy_code_page_is_read_with_a_warning_only_where_it_matters(recwarn):
    assert read(("Essai à 20°C" + TASK + "# größer").encode("cp1252")) == tomllib.loads(TASK)
    assert not recwarn
    with pytest.warns(UserWarning, match="line 4.*Windows-1252"):
        assert read((TASK + 'name = "café"').encode("cp1252"))["solve"][0]["name"] == "café"
