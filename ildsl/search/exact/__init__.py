"""Branch and bound. Start at `proof.py`; `docs/search.md` walks through one small plant."""
