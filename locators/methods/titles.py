"""The methods' names, as protection engineers write them."""

TITLES = {
    "fit": "Whole-line fit",
    "reactance": "Reactance",
    "takagi": "Takagi",
    "modified_takagi": "Modified Takagi",
    "eriksson": "Eriksson",
    "novosel": "Novosel",
    "johns_jamali": "Johns–Jamali",
    "girgis": "Girgis",
    "radojevic": "Radojević",
    "lumped": "Lumped",
    "clarke": "Generalised Clarke",
    "unsynchronised": "Unsynchronised",
    "cmt": "Customised mode",
}


def title(name: str, terminal: str | None = None) -> str:
    known = TITLES.get(name, name)
    return f"{known} from {terminal}" if terminal else known
