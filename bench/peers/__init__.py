"""The rivals. Each NAME_rival.py holds a RIVAL, which targets/contenders.py looks up by name."""
