"""The manual's runnable examples: fenced blocks whose info string is `LANGUAGE test`."""

import re

from tests.needs import ROOT


def blocks(page, language):
    found = re.findall(rf"^```{language} test\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert found, f"{page} has no runnable {language} example"
    return found
