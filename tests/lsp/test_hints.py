from hypothesis import given
from hypothesis import strategies as st

from ildsl.lsp import hints
from ildsl.lsp.places import place_at
from ildsl.syntax.files import from_text
from tests.checker.support import spec_text
from tests.syntax.strategies import arbitrary_texts, mutated, randoms


@given(arbitrary_texts | randoms.map(lambda random: mutated(random, spec_text())), st.data())
def test_hints_work_anywhere_in_any_text(text, data):
    source = from_text(text, "plant.ilk")
    for offset in data.draw(st.lists(st.integers(0, len(source.text)), min_size=5, max_size=5)):
        place = place_at(source, offset)
        assert all(each.label for each in hints.completions(place))
        assert hints.hover(place) != ""
        span = hints.definition(place)
        assert span is None or span.end <= len(span.source.text)
