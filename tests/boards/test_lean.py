"""The largest extension for the Blue Pill of release 1.0.0 builds with the same command."""

from tests.boards import extensions
from tests.boards.stm32_model import F1


class LargeExtension(extensions.ExtensionTest):
    def test_the_blue_pill_makes_room(self):
        self.assert_fits(F1, 5550, 16, level=2)
